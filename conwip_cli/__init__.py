"""The `conwip` command."""

import atexit
import gc
import sys

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> int:
    """Run the command. A user's mistake gives one line on standard error, and raises nothing.

    Args:
        arguments: The words after `conwip`; those of the process by default.

    Returns:
        The exit status: 0, 1 if a compared method failed, 2 for a mistake, 130 after Ctrl-C.
    """
    if arguments is None:
        # numba loads a great many objects that live to the end; sweeping them takes a quarter of a short run.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        from conwip_cli._app import run

        return run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return 130
