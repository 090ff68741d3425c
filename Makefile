PYTHON ?= python3
OLDEST_PYTHON ?= 3.10
BIN := .venv/bin

.PHONY: install demo test test-oldest test-libraries lint docs bench

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/conwip train --out runs/demo --overwrite --jobs 10-30 --machines 10-20 --cards 5-25 --steps 2000000 --refine 0.9
	$(BIN)/conwip compare --set paper --methods conwip-neh,centre,sa,agent:runs/demo,agent-beam:runs/demo,agent

test: install
	$(BIN)/pytest -q --numprocesses 2

# The oldest version of each direct dependency that pyproject.toml allows, on the oldest Python.
test-oldest: install
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(OLDEST_PYTHON) .venv-oldest
	$(BIN)/uv pip install --quiet --python .venv-oldest --resolution lowest-direct --all-extras -r pyproject.toml -e .
	.venv-oldest/bin/pytest -q --numprocesses 2

# The recipes for other RL libraries. These are no dependencies, and pin their own Gymnasium.
test-libraries:
	$(PYTHON) -m venv .venv-libraries
	.venv-libraries/bin/python -m pip install --quiet --editable . --requirement examples/libraries/requirements.txt
	.venv-libraries/bin/pytest -q examples/libraries

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: install
	$(BIN)/python -m pip install --quiet --constraint constraints.txt mkdocs mkdocs-material "mkdocstrings[python]"
	$(BIN)/mkdocs build --strict

bench: install
	$(BIN)/python -m pip install --quiet --constraint constraints.txt scheptk
	$(BIN)/python benchmarks/speed.py
