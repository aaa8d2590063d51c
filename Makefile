PYTHON ?= python3
BIN := .venv/bin

.PHONY: app test lint bench screenshots

app: .venv/installed
	$(BIN)/slpviz app $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 -rs $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# GRAMMARS is a folder of grammar files; without it, some are generated.
bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.counting $(GRAMMARS) $(ARGS)

screenshots: .venv/installed-dev
	$(BIN)/python -m benchmarks.screenshots

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch .venv/installed $@
