PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo serve-demo test test-lowest test-old-sqlite test-windows lint generated constraints pictures bench

demo: .venv/installed
	$(BIN)/drilltrack demo --out exports

serve-demo: .venv/installed
	$(BIN)/drilltrack demo --out exports --serve

test: .venv/installed
	$(BIN)/pytest -n auto

# The same tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -n auto

test-old-sqlite: .venv/installed
	tools/check-old-sqlite.sh

test-windows: .venv/installed
	tools/check-windows.sh

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/codespell

# The schemas and the command reference. A test fails while they are out of date.
generated: .venv/installed
	$(BIN)/python -m tools.generate

# Pin the newest allowed version of every package. Run the tests before committing the result.
constraints:
	$(PYTHON) -m venv --clear .venv-newest
	.venv-newest/bin/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	echo '# The package versions that CI tests. `make constraints` writes this file.' >constraints.txt
	.venv-newest/bin/pip freeze --exclude-editable >>constraints.txt
	rm -r .venv-newest

# The manual's pictures, from the demo. Needs Chromium, LibreOffice and pdftoppm.
pictures: .venv/installed
	$(BIN)/python -m tools.pictures

# HiGHS gets its own environment, because it installs numpy, which sqlite-utils imports at startup.
bench: .venv/installed .venv-highs/installed
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.importing
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.waiting
	$(BIN)/python -m benchmarks.memory
	.venv-highs/bin/python -m benchmarks.planner

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt --editable ".[dev]"
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) tools/pins.py lowest >.venv-lowest/pins.txt
	.venv-lowest/bin/pip install --quiet --disable-pip-version-check -c .venv-lowest/pins.txt --editable ".[dev]"
	touch $@

.venv-highs/installed: pyproject.toml
	$(PYTHON) -m venv .venv-highs
	.venv-highs/bin/pip install --quiet --disable-pip-version-check --editable . highspy
	touch $@
