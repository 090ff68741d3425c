PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint bench clean

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/conwip train --out runs/demo --overwrite --jobs 10-30 --machines 10-20 --cards 5-25 --time-limit 60
	$(BIN)/conwip compare --set paper --methods conwip-neh,centre,sa,agent:runs/demo,agent-beam:runs/demo

test: install
	$(BIN)/pytest -q

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: install
	$(BIN)/python -m pip install --quiet --constraint constraints.txt scheptk
	$(BIN)/python benchmarks/speed.py

# numba notices a change to a kernel's own file, but not to a kernel that it calls.
clean:
	find conwip_gym baselines agents -name '*.nb[ic]' -delete
