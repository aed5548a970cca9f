PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= build/lowest

.PHONY: run test lint docs coverage test-lowest surface

run: $(VENV)/.installed
	$(BIN)/dgmvp solve
	@echo
	$(BIN)/dgmvp solve --lots 100

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2

coverage: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --cov --cov-report=term:skip-covered

# The tests at the lowest release series that each dependency allows.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet -c $(LOWEST)/lowest.txt -e ".[dev]"
	$(LOWEST)/bin/pytest -n 2

surface: $(VENV)/.installed-dev
	$(BIN)/python -m tests.released.surface > tests/released/surface.txt

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --config-file .ci/mkdocs.yml

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ $(VENV)/.installed
