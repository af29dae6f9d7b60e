# The C++ core as WebAssembly. The Makefile above runs this one, once it has installed binaryen.
PYTHON ?= ../../../.venv/bin/python
NATIVE := ../../native
OUT := ../generated/core

ZIG_VERSION := 0.15.2
ZIG := $(OUT)/zig-$(ZIG_VERSION)/ziglang/zig
export ZIG_GLOBAL_CACHE_DIR := $(OUT)/cache
export ZIG_LOCAL_CACHE_DIR := $(OUT)/cache

TARGET := -target wasm32-wasi -mcpu=generic+simd128 -O2
FLAGS := $(TARGET) -g0 -std=c++20 -fno-math-errno -fno-trapping-math -fno-exceptions -fno-rtti \
    -Wall -Wextra -Wpedantic -I$(NATIVE)/src -I$(NATIVE)/include
COMPILE = $(ZIG) c++ $(FLAGS) -include-pch $(OUT)/standard.pch -MMD -MP -MT $@ -MF $(@:.o=.d) -c $< -o $@
FEATURES := simd bulk-memory multivalue mutable-globals nontrapping-float-to-int reference-types sign-ext

# Asyncify lets the core wait for a graph. It rewrites only Graphs and its direct callers, so the
# loops over pixels keep their speed. A graph that is run beneath any other indirect call, such as
# a virtual one, cannot be waited for; the asserts make that a trap, and never a wrong result.
ASYNCIFY := imports@host.runGraph ignore-indirect addlist@hiq::Graphs::* propagate-addlist asserts

SOURCES := $(sort $(shell find $(NATIVE)/src -name '*.cpp'))
OBJECTS := $(SOURCES:$(NATIVE)/%.cpp=$(OUT)/%.o) $(OUT)/bridge.o

.DELETE_ON_ERROR:

$(OUT)/hiq.wasm: $(OUT)/linked.wasm ../package-lock.json
	@npx wasm-opt $< $(FEATURES:%=--enable-%) --strip-dwarf \
	    --asyncify $(ASYNCIFY:%='--pass-arg=asyncify-%') -O1 --strip-producers -o $@

$(OUT)/linked.wasm: $(OBJECTS)
	@$(ZIG) c++ $(TARGET) -mexec-model=reactor -Wl,-z,stack-size=1048576 $^ -o $@

$(OUT)/bridge.o: bridge.cpp $(OUT)/standard.pch
	@$(COMPILE) -Werror

$(OUT)/%.o: $(NATIVE)/%.cpp $(OUT)/standard.pch
	@mkdir -p $(@D)
	@$(COMPILE)

$(OUT)/standard.pch: standard.hpp Makefile $(ZIG)
	@echo "Compiling the core as WebAssembly, which takes a few minutes the first time"
	@$(ZIG) c++ $(FLAGS) -fpch-instantiate-templates -MMD -MF $(OUT)/standard.d -x c++-header -c $< -o $@

$(ZIG):
	"$(PYTHON)" -m pip install --quiet --disable-pip-version-check --no-compile --upgrade \
	    --target $(OUT)/zig-$(ZIG_VERSION) ziglang==$(ZIG_VERSION)

-include $(OBJECTS:.o=.d)
