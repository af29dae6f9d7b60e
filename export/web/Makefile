# The browser scanner. Needs Node 20.19 or newer, and a Python that has hiq-torch[dev].
ROOT := $(abspath ../..)
PYTHON ?= $(ROOT)/.venv/bin/python
PORT ?= 8000
# How many of the core's files are compiled at once.
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

# A relative HIQ_DATA starts at the repository's root.
override HIQ_DATA := $(if $(HIQ_DATA),$(shell cd "$(ROOT)" && cd "$(HIQ_DATA)" && pwd || echo "$(HIQ_DATA)"))
export HIQ_DATA PYTHON

GENERATE := PYTHONPATH="../.." OMP_NUM_THREADS=1 "$(PYTHON)" -m
SOURCES := $(shell find ../../hiq_torch generate -name '*.py') $(wildcard ../../checkpoints/*.* ../../checkpoints/*/*)
MODULES := node_modules/.package-lock.json
ASSETS := generated/constants.json
VECTORS := generated/vectors/images.json

.PHONY: core serve library build test lint benchmark clean
.DELETE_ON_ERROR:

serve: build
	npx vite preview --port $(PORT)

core: $(MODULES)
	$(MAKE) --no-print-directory -C core -j$(JOBS)

library: core $(ASSETS)
	npx vite build --logLevel warn --config vite.library.ts
	npx tsc --project src/hiq

build: core $(ASSETS)
	npx vite build --logLevel warn

test: build library $(VECTORS)
	npx vitest run --reporter verbose

lint: $(MODULES) $(ASSETS)
	npx tsc
	npx tsc --project src/offline
	npx eslint
	npx prettier --check .
	"$(PYTHON)" -m pip install --quiet --disable-pip-version-check -c ../../constraints.txt clang-format
	"$$("$(PYTHON)" -c 'import sys; print(sys.prefix)')/bin/clang-format" \
	    --style=file:../native/.clang-format --dry-run --Werror core/*pp

benchmark: build
	npx tsx benchmark/browser.ts

clean:
	rm -rf build dist generated node_modules

$(MODULES): package.json package-lock.json
	@command -v npm >/dev/null || { echo "the browser scanner needs Node 20.19 or newer" >&2; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund

$(ASSETS): $(SOURCES)
	$(GENERATE) generate.assets generated

$(VECTORS): $(SOURCES) ../../tests/scan/photos.py ../../tests/scan/foreign.py
	$(GENERATE) generate.vectors generated/vectors
