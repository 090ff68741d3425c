"""The modules that pickles and Stable-Baselines3 zips of the first release name, and that have since moved."""

import sys
from types import ModuleType
from typing import Any

# Each name is public in the package that its old module belonged to.
_MOVED = {
    "conwip_gym._instance": ("Instance",),
    "conwip_gym._evaluation": ("Schedule",),
    "baselines._result": ("Result",),
    "baselines._runs": ("Run",),
    "baselines._table": ("Table",),
    "baselines._cards": ("CardStudy",),
    "agents._policy": ("SequencerPolicy",),
}


class _MovedModule(ModuleType):
    """Looks a name up only when asked for it, since `SequencerPolicy` loads torch."""

    def __getattr__(self, name: str) -> Any:
        if name not in _MOVED[self.__name__]:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        package = self.__name__.partition(".")[0]
        return getattr(sys.modules[package], name)


def keep_old_paths(package: str) -> None:
    """Make the moved modules of `package` importable. Python imports a package before any module in it."""
    for path in _MOVED:
        if path.startswith(f"{package}."):
            sys.modules[path] = _MovedModule(path)
