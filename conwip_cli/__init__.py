"""The `conwip` command."""

import atexit
import gc
import sys

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. A user's mistake gives one line on standard error."""
    if arguments is None:
        # numba loads a great many objects that live to the end; sweeping them takes a quarter of a short run.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        from conwip_cli._app import run

        return run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return 130
