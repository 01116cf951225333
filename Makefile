PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo serve-demo test lint generated bench

demo: .venv/installed
	$(BIN)/drilltrack demo --out exports

serve-demo: .venv/installed
	$(BIN)/drilltrack demo --out exports --serve

test: .venv/installed
	$(BIN)/pytest -n auto

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# The schemas and the command reference. A test fails while they are out of date.
generated: .venv/installed
	$(BIN)/python -m tools.generate

# HiGHS has an environment of its own: it brings numpy, which sqlite-utils would import at start-up.
bench: .venv/installed .venv-highs/installed
	$(BIN)/python -m benchmarks.speed
	.venv-highs/bin/python -m benchmarks.planner

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

.venv-highs/installed: pyproject.toml
	$(PYTHON) -m venv .venv-highs
	.venv-highs/bin/pip install --quiet --disable-pip-version-check --editable . highspy
	touch $@
