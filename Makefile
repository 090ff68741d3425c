PYTHON ?= python3
OLDEST_PYTHON ?= 3.10
BIN := .venv/bin

.PHONY: install demo agent live-agent test test-oldest test-libraries lint docs bench

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/conwip train --out runs/demo --overwrite --jobs 10-30 --machines 10-20 --cards 5-25 --steps 1000000
	$(BIN)/conwip compare --set paper --methods conwip-neh,centre,sa,agent:runs/demo,agent-beam:runs/demo,agent

# The shipped agent's training. After a stop or a kill, the same command goes on.
agent: install
	$(BIN)/conwip train --out runs/general --resume --start first --generator plants --objective mix \
		--jobs 10-500 --machines 2-60 --refine 0.9 --guide 0.95 --learning-rate 0.0015 --threads 2 --time-limit 5400
	$(BIN)/conwip train --out runs/shipped --resume --start runs/general --specialists --generator plants-and-lots \
		--jobs 10-400 --machines 2-60 --guide 1 --learning-rate 0.001 --threads 2 --time-limit 4500

live-agent: install
	$(BIN)/conwip train --live --out runs/live --resume --steps 24000000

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
	$(BIN)/python -m pip install --quiet --constraint constraints.txt scheptk simpy
	$(BIN)/python benchmarks/speed.py
