PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable
LOWEST := $(VENV)/lowest
BIOME := npx --yes @biomejs/biome@2.6.11

# Compiling only the modules that are imported is far quicker than compiling all that are installed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-install test-lowest lint format bench pictures

run: $(VENV)/.app
	$(BIN)/relscale app $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m pytest -q -n 2 --dist loadfile $(ARGS)

test-install: $(VENV)/.test
	$(BIN)/python -m pytest -q tests/browser/installation.py

test-lowest: $(LOWEST)/.test
	$(LOWEST)/bin/python -m pytest -q -p no:cacheprovider tests/io tests/cli $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --config-path .ci/biome.json assets/stage

format: $(VENV)/.lint
	$(BIN)/ruff format .
	$(BIOME) check --write --config-path .ci/biome.json assets/stage

bench: $(VENV)/.test
	$(BIN)/python -m tests.benchmarks

pictures: $(VENV)/.test
	$(BIN)/python -m tests.browser.pictures $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@

$(LOWEST)/.test: pyproject.toml constraints.txt .ci/lowest.py | $(BIN)/python
	$(PYTHON) -m venv --clear --without-pip $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/constraints.txt
	$(BIN)/python -m pip --python $(LOWEST)/bin/python install --quiet --no-compile \
		--constraint $(LOWEST)/constraints.txt --editable ".[test-lowest]"
	touch $@
