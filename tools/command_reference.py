"""Write `docs/commands.md` from the help texts: `python tools/command_reference.py`."""

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from typer.main import get_command

from conwip_cli._app import app
from conwip_cli._files import FileOptions

PAGE = Path(__file__).parent.parent / "docs" / "commands.md"
FILE_OPTIONS = {field.name for field in fields(FileOptions)}
INTRODUCTION = """# Commands

<!-- Written by tools/command_reference.py from the help texts. -->

`conwip COMMAND --help` shows the same, and lists the [methods](methods.md). Answers go to standard output and notes to
standard error. The exit status is 2 for bad input, and 1 for a comparison in which a method failed."""


def is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def spelling(parameter: Any) -> str:
    return (parameter.metavar or parameter.name).upper() if is_argument(parameter) else ", ".join(parameter.opts)


def table(parameters: Iterable[Any]) -> str:
    rows = ["| Option | Default | Meaning |", "| --- | --- | --- |"]
    for each in parameters:
        has_default = not (each.required or each.default is None or each.default is False)
        default = f"`{Path(each.default).as_posix()}`" if isinstance(each.default, Path) else f"`{each.default}`"
        rows.append(f"| `{spelling(each)}` | {default if has_default else ''} | {each.help or ''} |")
    return "\n".join(rows)


def page() -> str:
    commands: dict[str, Any] = get_command(app).commands
    parts = [INTRODUCTION]
    file_options = [each for each in commands["check"].params if each.name in FILE_OPTIONS]
    shared = {(each.name, each.help) for each in file_options}  # A command may have its own option of such a name.
    for name, command in commands.items():
        own = [each for each in command.params if (each.name, each.help) not in shared]
        reads_files = len(own) < len(command.params)
        see_also = " It also takes the [options for reading files](#options-for-reading-files)." if reads_files else ""
        parts += [f"## `conwip {name}`", command.help + see_also, table(own)]
    parts += ["## Options for reading files", table(file_options)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
