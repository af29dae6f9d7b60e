PYTHON3 ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
SCRATCH ?= build
# Packages that test-lowest takes from constraints.txt instead, such as HOLD=torch.
HOLD ?=

.PHONY: setup demo test test-lowest test-decode-only lint web test-web lint-web
.PHONY: native test-native lint-native fuzz-native native-constants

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

# These two download an environment of their own, so they are not part of `make test`.
test-lowest:
	$(PYTHON3) -m venv --clear $(SCRATCH)/lowest
	sed -nE 's/^ +"(.+)>=(.+)",$$/\1==\2/p' pyproject.toml > $(SCRATCH)/lowest/pins.txt
	for name in $(HOLD); do \
	    sed -i.bak "s/^$$name==.*/$$(grep "^$$name==" constraints.txt)/" $(SCRATCH)/lowest/pins.txt; \
	done
	$(SCRATCH)/lowest/bin/pip install --quiet -c $(SCRATCH)/lowest/pins.txt -e '.[dev]'
	$(SCRATCH)/lowest/bin/pytest -q $(TESTS)

test-decode-only:
	$(PYTHON3) -m venv --clear $(SCRATCH)/decode-only
	$(SCRATCH)/decode-only/bin/pip install --quiet -c constraints.txt -r requirements-decode.txt
	$(SCRATCH)/decode-only/bin/pip install --quiet --no-deps .
	cd $(SCRATCH)/decode-only && PYTHONPATH= bin/python $(CURDIR)/tests/cli/decode_only.py
	du -sh $(SCRATCH)/decode-only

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

native:
	$(MAKE) -C export/native release

test-native: $(INSTALLED)
	$(MAKE) -C export/native test

fuzz-native: $(INSTALLED)
	$(MAKE) -C export/native fuzz

lint-native: $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt clang-format clang-tidy
	$(MAKE) -C export/native lint

native-constants: $(INSTALLED)
	$(BIN)/python export/native/generate.py
