"""The examples and the README's code run as they are written."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from conwip_cli import main

ROOT = Path(__file__).parent.parent
README = (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("maskable_ppo.py 2560", "mine"),
        ("plain_pytorch.py 2", "mean makespan"),
        ("own_heuristic.py", r"short\_start\_first"),
        ("sheet_to_gantt.py", "Shelf#3"),
    ],
)
def test_examples(command, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", command.split())
    runpy.run_path(str(ROOT / "examples" / command.split()[0]))
    assert expected in capsys.readouterr().out


def test_the_readme(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    commands, blocks = (
        re.findall(r"^conwip (.*)", README, re.MULTILINE),
        re.findall(r"```python\n(.*?)```", README, re.DOTALL),
    )
    assert commands
    assert [main(shlex.split(command, comments=True)) for command in commands] == [0] * len(commands)
    assert blocks
    for block in blocks:
        capsys.readouterr()
        exec(block, {})
        assert capsys.readouterr().out


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [page.parent / link for page in pages for link in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8"))]
    assert links
    assert [link for link in links if not link.exists()] == []
