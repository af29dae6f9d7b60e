PYTHON3 ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: setup demo test lint web test-web lint-web

setup: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON3) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	$(BIN)/python -m compileall -q hiq_torch
	touch $@

demo: $(INSTALLED)
	$(BIN)/python docs/demo.py demo

test: $(INSTALLED)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

web: $(INSTALLED)
	$(MAKE) -C export/web serve

test-web: $(INSTALLED)
	$(MAKE) -C export/web test

lint-web: $(INSTALLED)
	$(MAKE) -C export/web lint
