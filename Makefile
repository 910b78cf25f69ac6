PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: app test screenshots benchmark papers

app: .venv/app-installed
	$(BIN)/evoplan app

test: .venv/browser-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

screenshots: .venv/browser-installed
	$(BIN)/python -m pytest tests/browser/screenshots.py

# make benchmark INSTANCES=folder CASES=folder; docs/benchmarks.md says what the folders hold.
benchmark: .venv/app-installed
	$(INSTALL) ".[bench]"
	$(BIN)/python -m benchmarks.quality --instances "$(INSTANCES)" $(if $(CASES),--cases "$(CASES)")

papers: .venv/app-installed
	$(BIN)/python -m benchmarks.papers

.venv/app-installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/browser-installed: .venv/app-installed
	$(INSTALL) ".[test]"
	$(BIN)/python tests/browser/chromium.py
	touch $@
