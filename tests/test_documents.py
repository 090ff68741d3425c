"""The examples, the README and the tutorials run as they are written, and print what they show."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import command_reference
import openpyxl
import pytest

import agents
import baselines
import conwip_gym
from conwip_cli import main

ROOT = Path(__file__).parent.parent


def text_of(page):
    return (ROOT / page).read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("maskable_ppo.py 2560", "mine"),
        ("soft_q.py --objective tardiness --jobs 6 --machines 3 --cards 2 --seconds 1 --unseen 5", "look-ahead"),
        ("plain_pytorch.py 2", "mean makespan"),
        ("own_heuristic.py", r"short\_start\_first"),
        ("sheet_to_gantt.py", "Shelf#3"),
    ],
)
def test_examples(command, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", command.split())
    runpy.run_path(str(ROOT / "examples" / command.split()[0]), run_name="__main__")
    assert expected in capsys.readouterr().out


def edit_workbook(file, table):
    """Make the changes of a table with the columns Sheet, Row and Cells, as its reader would in a spreadsheet."""
    book = openpyxl.load_workbook(file)
    for row in table.splitlines():
        title, key, cells = (text.strip() for text in row.strip("|").split("|"))
        _, header, *rows = book[title].iter_rows(max_row=50)
        (target, *_) = [x for x in rows if x[0].value == key] or [x for x in rows if x[0].value is None]
        target[0].value = key
        for column, value in (cell.split(": ") for cell in cells.split(", ")):
            target[[head.value for head in header].index(column)].value = int(value) if value.isdigit() else value
    book.save(file)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial-researcher.md", "docs/tutorial-planner.md", "docs/lines.md"]
)
def test_following_a_page(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    text = re.sub(r"\| Sheet \| Row \| Cells \|\n.*\n((?:\|.*\n)+)", r"```edits\n\1```", text_of(page))
    blocks = re.findall(r"(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL)
    assert "text" in {kind for _, kind, _ in blocks}
    names = {}
    for file, kind, block in blocks:
        if file:
            Path(file).write_text(block, "utf-8")
        elif kind == "python":
            exec(block, names)
        elif kind == "edits":
            edit_workbook("plant.xlsx", block)
        elif kind == "sh":
            for command in re.findall(r"^conwip (.*)", block.replace("\\\n", ""), re.MULTILINE):
                # A proof ends the search, so a slow machine needs only more time to print the same.
                patience = (
                    ["--time-limit", "60"] if command.startswith("solve") and "--time-limit" not in command else []
                )
                assert main(shlex.split(command, comments=True) + patience) == 0
        else:
            printed = [line.rstrip() for line in capsys.readouterr().out.splitlines()]
            assert [line for line in block.splitlines() if line not in (*printed, "...")] == []


def test_the_command_reference_is_up_to_date():
    assert text_of("docs/commands.md") == command_reference.page(), "run tools/command_reference.py"


def test_the_manual_has_every_public_name_and_every_method():
    names = [f"{package.__name__}.{name}" for package in (conwip_gym, baselines, agents) for name in package.__all__]
    assert [name for name in names if not re.search(rf"{name}\b", text_of("docs/api.md"))] == []
    assert [name for name in baselines.METHODS if f"`{name}`" not in text_of("docs/methods.md")] == []
