PYTHON ?= python3
SYSTEM_PYTHON ?= /usr/bin/python3
BIN := .venv/bin
SCRIPTS := $(wildcard slpviz/views/static/*.js slpviz/app/*.js)

.PHONY: setup app test test-readers test-lowest fuzz lint lint-scripts bench screenshots

app: .venv/installed
	$(BIN)/slpviz app $(ARGS)

setup: .venv/installed-dev

# Bytecode first: where Python may not write it, each of the tests' processes would compile the package again.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q slpviz
	$(BIN)/pytest -n 2 --dist worksteal -rs $(ARGS)

# The readers on the system's own Python: Debian 12's has a regular-expression engine with faults of its own.
test-readers: .venv-system/installed
	NUMBA_CACHE_DIR=.venv-system/numba .venv-system/bin/pytest -q -n 2 tests/formats

# A short run with the lowest version of each dependency that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	NUMBA_CACHE_DIR=.venv-lowest/numba .venv-lowest/bin/pytest -q tests/test_dependencies.py tests/support/test_jit.py

# Ten minutes, with a new seed each time. ARGS='--seconds 60 --seed 1 --reader paste' narrows it.
fuzz: .venv/installed-dev
	$(BIN)/python -m tests.fuzz.fuzzer $(ARGS)

lint: .venv/installed-dev lint-scripts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Needs npm. A script is type-checked if it opens with @ts-check, as every new one does.
lint-scripts: .node/installed
	.node/node_modules/.bin/oxlint --deny-warnings $(SCRIPTS)
	.node/node_modules/.bin/tsc --noEmit --allowJs --strict --target esnext --module esnext --moduleResolution bundler $(SCRIPTS)

# GRAMMARS is a folder of grammar files; without it, some are generated.
bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.counting $(GRAMMARS) $(ARGS)

screenshots: .venv/installed-dev
	$(BIN)/python -m benchmarks.screenshots

$(BIN)/python:
	$(PYTHON) -m venv .venv

.node/installed: Makefile
	npm install --silent --no-save --no-package-lock --prefix .node oxlint@1.20.0 typescript@5.9.3
	touch $@

.venv-system/installed: pyproject.toml Makefile
	$(SYSTEM_PYTHON) -m venv .venv-system
	.venv-system/bin/python -m pip install --quiet --editable . hypothesis pytest pytest-xdist
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	sed -n '/^dependencies/,/^dev/s/.*"\([a-z-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --requirement .venv-lowest/lowest.txt --editable . pytest
	touch $@

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch .venv/installed $@
