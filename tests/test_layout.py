"""The rules of the house: doors, direction, docstrings and encodings."""

import ast
import importlib
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("conwip_gym", "baselines", "agents", "conwip_cli")


@pytest.mark.parametrize(
    ("statement", "contract"),
    [
        ("import conwip_gym.model.instance", "No import reaches past a folder's door BROKEN"),
        ("import agents", "Packages import downwards BROKEN"),
        ("import baselines.studies", "The folders of baselines import downwards BROKEN"),
    ],
)
def test_the_linter_refuses_a_wrong_import(tmp_path, statement, contract):
    for folder in (*PACKAGES, "tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "baselines" / "search" / "new.py").write_text(statement, "utf-8")
    linter = shutil.which("lint-imports", path=Path(sys.executable).parent)
    done = subprocess.run([linter, "--no-cache"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    assert contract in done.stdout


def public_functions():
    for package in map(importlib.import_module, PACKAGES):
        for value in (getattr(package, name) for name in package.__all__):
            members = (
                [getattr(value, name) for name in vars(value) if name[0] != "_"] if inspect.isclass(value) else [value]
            )
            yield from (member for member in members if inspect.isfunction(member) or inspect.ismethod(member))


def test_public_docstrings_give_the_arguments_and_the_result():
    gaps = []
    for function in public_functions():
        signature, text = inspect.signature(function), function.__doc__ or ""
        wanted = [f"{name}:" for name in signature.parameters if name != "self"]
        wanted += [] if signature.return_annotation is None else ["Returns:"]
        gaps += [(function.__qualname__, part) for part in wanted if part not in text]
    assert gaps == []


def names_an_encoding(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    if name not in ("read_text", "write_text", "open") or any(word.arg == "encoding" for word in call.keywords):
        return True
    if name == "open":
        source = ast.unparse(call)
        return source.startswith("os.") or any(f"'{mode}b'" in source for mode in "rwa")
    return len(call.args) == (1 if name == "read_text" else 2)


def test_every_text_file_has_an_explicit_encoding():
    assert not names_an_encoding(ast.parse("path.write_text(text)", mode="eval").body)
    files = [
        file for folder in (*PACKAGES, "benchmarks", "examples", "tests") for file in (ROOT / folder).rglob("*.py")
    ]
    calls = [(file, x) for file in files for x in ast.walk(ast.parse(file.read_bytes())) if isinstance(x, ast.Call)]
    assert [f"{file.name}:{call.lineno}" for file, call in calls if not names_an_encoding(call)] == []


def test_no_kernel_counts_from_the_end():
    files = [file for folder in PACKAGES for file in (ROOT / folder).rglob("*.py")]
    functions = [x for file in files for x in ast.walk(ast.parse(file.read_bytes())) if isinstance(x, ast.FunctionDef)]
    kernels = [x for x in functions if "kernel" in map(ast.unparse, x.decorator_list)]
    indices = [(x.name, ast.unparse(y.slice)) for x in kernels for y in ast.walk(x) if isinstance(y, ast.Subscript)]
    assert len(indices) > 100
    assert [(name, index) for name, index in indices if re.search(r"(^|[(,] ?)-\d+($|[,)])", index)] == []
