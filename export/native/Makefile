# The core, its tests and its linters. Run these targets through the Makefile at the root.
ROOT := $(abspath ../..)
BUILD := $(ROOT)/build
BIN := $(ROOT)/.venv/bin
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CONDA ?= $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name))))
CLANG_SUFFIX ?= -19
MAKEFLAGS += --no-print-directory

# Relative folders start at the repository's root.
from_root = $(if $(filter /%,$(firstword $(1))),$(1),$(ROOT)/$(1))
override ONNXRUNTIME_DIR := $(call from_root,$(or $(ONNXRUNTIME_DIR),build/onnxruntime))
export ONNXRUNTIME_DIR
export ORT_DISABLE_TELEMETRY = 1

need = @command -v $(1) >/dev/null || { echo "this needs $(1); on Debian, install $(2)" >&2; exit 1; }

# Configures and builds the folder $(1) with the options $(2).
define build
$(call need,cmake,cmake)
cmake -S . -B "$(BUILD)/$(1)" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF $(2)
+cmake --build "$(BUILD)/$(1)" --parallel $(JOBS)
endef

SANITIZE := -O1 -g1 -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all \
    -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-coverage=trace-cmp
RUNTIMES := $(BUILD)/runtimes
SYSROOT := $(BUILD)/native-arm64/sysroot
PYTEST := cd "$(ROOT)" && HIQ_NATIVE_BUILD=native-sanitized \
    .venv/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal
SOURCES = $(shell find include onnxruntime read src tests -name '*.[ch]' -o -name '*.[ch]pp' | grep -v generated/)

.PHONY: release runtime sanitized arm64 test fuzz lint

release: runtime
	$(call build,native,-DONNXRUNTIME_DIR="$(ONNXRUNTIME_DIR)")

runtime:
ifeq ($(ONNXRUNTIME_DIR),$(BUILD)/onnxruntime)
	@test -d "$(ONNXRUNTIME_DIR)/include" -o -n "$(CONDA)" || { \
	    echo "this needs onnxruntime's C library: set ONNXRUNTIME_DIR to an unpacked release," \
	        "or install micromamba or conda, which then fetch it from conda-forge" >&2; exit 1; }
	test -d "$(ONNXRUNTIME_DIR)/include" || "$(CONDA)" create --yes --quiet \
	    --prefix "$(ONNXRUNTIME_DIR)" --override-channels --channel conda-forge 'onnxruntime-cpp=*=*cpu'
endif

sanitized: runtime $(RUNTIMES)/oldest/libonnxruntime.so $(RUNTIMES)/newest/libonnxruntime.so
	$(call need,clang++$(CLANG_SUFFIX),clang-19 libclang-rt-19-dev and doctest-dev)
	$(call build,native-sanitized,-DONNXRUNTIME_DIR="$(ONNXRUNTIME_DIR)" -DCMAKE_BUILD_TYPE=Sanitized \
	    -DCMAKE_C_COMPILER=clang$(CLANG_SUFFIX) -DCMAKE_CXX_COMPILER=clang++$(CLANG_SUFFIX) \
	    -DCMAKE_C_FLAGS="$(SANITIZE)" -DCMAKE_CXX_FLAGS="$(SANITIZE)" \
	    -DHIQ_STRICT=ON -DHIQ_TESTS=ON -DHIQ_FUZZERS=ON \
	    -DHIQ_OTHER_RUNTIMES="$(RUNTIMES)/oldest;$(RUNTIMES)/newest")

arm64: runtime $(RUNTIMES)/arm64/lib/libonnxruntime.so
	$(call need,aarch64-linux-gnu-g++,g++-aarch64-linux-gnu)
	$(call need,qemu-aarch64,qemu-user)
	mkdir -p "$(SYSROOT)/proc"
	ln -sfn "$(ONNXRUNTIME_DIR)/include" "$(RUNTIMES)/arm64/include"
	ln -sfn /usr/aarch64-linux-gnu/lib "$(SYSROOT)/lib"
	@# onnxruntime asks this file what the processor is, and cannot parse the host's.
	printf 'processor\t: 0\nFeatures\t: fp asimd\nCPU implementer\t: 0x41\nCPU architecture: 8\nCPU variant\t: 0x0\nCPU part\t: 0xd03\nCPU revision\t: 4\n' \
	    > "$(SYSROOT)/proc/cpuinfo"
	$(call build,native-arm64,-DONNXRUNTIME_DIR="$(RUNTIMES)/arm64" \
	    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
	    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
	    -DCMAKE_CXX_FLAGS=-Wno-psabi -DHIQ_STRICT=ON -DHIQ_TESTS=ON)

test: release sanitized arm64
	$(PYTEST) export/native/tests
	$(MAKE) -C android test

fuzz: sanitized
	export HIQ_FUZZ_SECONDS=600; $(PYTEST) -rP export/native/tests/test_fuzzers.py

lint: runtime
	"$(BIN)/clang-format" --dry-run --Werror $(SOURCES)
	printf '%s\n' $(filter %.cpp,$(SOURCES)) | xargs -P $(JOBS) -I FILE "$(BIN)/clang-tidy" --quiet FILE -- -std=c++20 $(TIDY_FLAGS)
	"$(BIN)/clang-tidy" --quiet $(filter %.c,$(SOURCES)) -- -std=gnu11 $(TIDY_FLAGS)
	$(MAKE) -C android lint

TIDY_FLAGS = -Iinclude -Isrc -Iread -Ionnxruntime/include -DHIQ_SHIPPED_GRAPHS='""' -DHIQ_SHIPPED_MODELS='""' \
    -isystem "$$(dirname "$$(find "$(ONNXRUNTIME_DIR)/include/" -name onnxruntime_c_api.h)")"

# Other builds of the runtime, each from a package of its makers. The loader wants a second name.
define name_runtime
cd "$(@D)" && ln -sf libonnxruntime.so.*.* libonnxruntime.so && ln -sf libonnxruntime.so libonnxruntime.so.1
endef

# Of the releases 1.18.x, only this package has the C library on its own.
$(RUNTIMES)/oldest/libonnxruntime.so:
	mkdir -p "$(@D)"
	cd "$(@D)" && npm pack --silent onnxruntime-node@1.18.0 && \
	    tar -xzf *.tgz --wildcards --strip-components 5 '*/linux/x64/libonnxruntime.so.*' && rm *.tgz
	$(name_runtime)

$(RUNTIMES)/newest/libonnxruntime.so: $(ROOT)/constraints.txt
	rm -rf "$(@D)" && mkdir -p "$(@D)"
	cp "$(ROOT)"/.venv/lib/*/site-packages/onnxruntime/capi/libonnxruntime.so.* "$(@D)"
	$(name_runtime)

$(RUNTIMES)/arm64/lib/libonnxruntime.so: $(ROOT)/constraints.txt
	rm -rf "$(@D)"
	"$(BIN)/pip" install --quiet --disable-pip-version-check --no-deps --platform manylinux_2_28_aarch64 \
	    --target "$(@D)" --constraint "$<" onnxruntime
	mv "$(@D)"/onnxruntime/capi/libonnxruntime.so.* "$(@D)"
	$(name_runtime)
