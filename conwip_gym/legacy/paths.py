"""The classes that pickles and Stable-Baselines3 zips of earlier releases name, and that have since moved."""

import pkgutil
import sys
from types import ModuleType
from typing import Any

# By old module and old name, where each class is now.
_MOVED = {
    "conwip_gym._instance": {"Instance": "conwip_gym:Instance"},
    "conwip_gym._evaluation": {"Schedule": "conwip_gym:Schedule"},
    "baselines._result": {"Result": "baselines:Result"},
    "baselines._runs": {"Run": "baselines:Run"},
    "baselines._table": {"Table": "baselines:Table"},
    "baselines._cards": {"CardStudy": "baselines:CardStudy"},
    "agents._policy": {"SequencerPolicy": "agents:SequencerPolicy"},
    "agents.network.guide": {},
    "agents.network.guide.shapes": {"Widths": "agents.network.q_network:Widths"},
    "agents.network.guide.weights": {"Guide": "agents.network.q_network:QNetwork"},
}
_FIRST_NAMES = {("agents", "QNetwork"): "Guide"}


class _MovedModule(ModuleType):
    """Looks a name up only when asked for it, since `SequencerPolicy` loads torch."""

    def __getattr__(self, name: str) -> Any:
        if name not in _MOVED[self.__name__]:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return pkgutil.resolve_name(_MOVED[self.__name__][name])


def keep_old_paths(package: str) -> None:
    """Make the moved modules of `package` importable. Python imports a package before any module in it."""
    for path in _MOVED:
        if path.startswith(f"{package}."):
            sys.modules[path] = _MovedModule(path)


def first_name(cls: type) -> str:
    """The name that a class had when it was first released. The fingerprints in results files are made from it."""
    return _FIRST_NAMES.get((str(cls.__module__).partition(".")[0], cls.__qualname__), cls.__qualname__)
