"""The commands, and how their errors reach the user."""

import io
import os
import sys
import warnings
from typing import Annotated

import typer

from conwip_cli._compare import best_known, compare
from conwip_cli._operate import operate
from conwip_cli._shared import METHODS_HELP, say
from conwip_cli._solve import cards, check, solve
from conwip_cli._studies import border, paper, rules
from conwip_cli._template import template
from conwip_cli._train import train
from conwip_gym.support import MissingExtraError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (solve, check, template, cards, operate, train, compare, paper, border, rules, best_known):
    app.command(epilog=METHODS_HELP if command in (solve, cards, compare) else None)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"conwip-gym {version('conwip-gym')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Sequence the backlog of a CONWIP line."""


def _show_warning(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    """Without the place in the code, and only what is meant for users."""
    if issubclass(category, UserWarning | RuntimeWarning):
        say(f"warning: {message}")


def run(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name that the terminal cannot show must not cost the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return app(arguments or ["--help"], prog_name="conwip", standalone_mode=False) or 0
    except typer.Abort:
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, MissingExtraError) as error:
        message = str(error)
    except MemoryError:
        message = "there is not enough memory for these sizes"
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors have no public base class.
            raise
        message = error.format_message()
    print("error:", " ".join(message.split()), file=sys.stderr)
    return 2
