PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test test-slow test-lab test-oldest lint benchmark false-passes clean

demo: .venv/installed
	$(BIN)/thermlib run params/*.yaml

test: .venv/installed
	$(BIN)/pytest -n auto --dist loadgroup

test-slow: .venv/installed
	$(BIN)/pytest -n auto -m slow

# Needs Chromium on the PATH, or its path in CHROMIUM.
test-lab: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[browser]"
	$(BIN)/pytest -m browser

test-oldest: .venv/installed
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python .venv/oldest hypothesis jsonschema pytest pytest-xdist xlwt
	.venv/oldest/$(notdir $(BIN))/pytest -n auto --dist loadgroup

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Needs Rscript, with the survival package, for the comparison with R.
benchmark: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[peers]"
	$(BIN)/python -m compileall -q thermlib
	$(BIN)/python tests/benchmarks/engine.py
	$(BIN)/python tests/benchmarks/waiting.py
	$(BIN)/python tests/benchmarks/reports.py

false-passes: .venv/installed
	$(BIN)/python tests/benchmarks/verdicts.py
	$(BIN)/python tests/benchmarks/paths.py

clean:
	rm -rf .venv reports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
