# Tests the Kotlin API on a desktop JVM under Linux, with no Android SDK. Run `make native` first.

ROOT := $(abspath ../../..)
ONNXRUNTIME_DIR ?= $(ROOT)/build/onnxruntime
GRAPHS ?= $(ROOT)/build/native/graphs
PYTHON ?= $(ROOT)/.venv/bin/python

OUT := $(ROOT)/build/android
TOOLS := $(OUT)/tools
PACKAGES := kotlin=2.3.20 ktlint=1.8.0 openjdk=17
INSTALLED := $(TOOLS)/installed-$(subst =,-,$(subst $() ,-,$(PACKAGES)))
export JAVA_HOME := $(TOOLS)/lib/jvm
export ORT_DISABLE_TELEMETRY := 1
# These runs are too short to repay the optimizing compiler or a parallel collector.
QUICK_JVM := -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
JAVA := $(JAVA_HOME)/bin/java $(QUICK_JVM)
KOTLIN := $(TOOLS)/libexec/kotlin
KOTLIN_JARS := $(KOTLIN)/lib/kotlin-stdlib.jar:$(KOTLIN)/lib/kotlin-test.jar

KOTLIN_SOURCES := $(filter-out %/Android.kt,$(wildcard library/src/main/kotlin/hiq/*.kt tests/*.kt))
JNI := library/src/main/cpp/hiq_jni.cpp
JNI_SOURCES := $(JNI) library/src/main/cpp/records.hpp
JNI_FLAGS := -std=c++20 -Wall -Wextra -Wpedantic -Werror -I../include -I../onnxruntime/include \
    -isystem $(JAVA_HOME)/include -isystem $(JAVA_HOME)/include/linux
ARCHIVES := $(ROOT)/build/native/libhiq_onnxruntime.a $(ROOT)/build/native/libhiq.a
RUNTIME := $(abspath $(ONNXRUNTIME_DIR))/lib

.PHONY: test lint
.DELETE_ON_ERROR:

# -Xcheck:jni only prints most of the faults that it finds, so the log is searched for them.
test: $(OUT)/libhiq_jni.so $(OUT)/tests.jar
	rm -rf $(OUT)/images
	$(PYTHON) tests/images.py $(OUT)/images
	$(JAVA) -Xcheck:jni -XX:ErrorFile=$(OUT)/crash.log -Djava.library.path=$(OUT) \
	    -Dgraphs=$(GRAPHS) -Dimages=$(OUT)/images -cp $(OUT)/tests.jar:$(KOTLIN_JARS) \
	    hiq.tests.MainKt > $(OUT)/test.log 2>&1; status=$$?; cat $(OUT)/test.log; exit $$status
	@! grep -q WARNING $(OUT)/test.log

lint: $(INSTALLED)
	$(JAVA) -jar $(TOOLS)/libexec/ktlint/ktlint-cli-all.jar --relative '**/*.kt' '**/*.kts' '!**/build/**'
	$(ROOT)/.venv/bin/clang-format --dry-run --Werror $(JNI_SOURCES)
	$(ROOT)/.venv/bin/clang-tidy --quiet $(JNI) -- $(JNI_FLAGS)

$(INSTALLED):
	@command -v micromamba > /dev/null || \
	    { echo "micromamba is needed, to install $(PACKAGES) from conda-forge" >&2; exit 1; }
	rm -rf $(TOOLS)
	micromamba create --quiet --yes --prefix $(TOOLS) --channel conda-forge $(PACKAGES)
	touch $@

$(ARCHIVES):
	$(error $@ is missing: run `make native` in $(ROOT))

$(OUT)/libhiq_jni.so: $(JNI_SOURCES) $(ARCHIVES) $(INSTALLED)
	$(CXX) $(JNI_FLAGS) -O1 -shared -fPIC -fvisibility=hidden -o $@ $(JNI) $(ARCHIVES) \
	    -L$(RUNTIME) -lonnxruntime -Wl,-rpath,$(RUNTIME) -Wl,--no-undefined

$(OUT)/tests.jar: $(KOTLIN_SOURCES) $(INSTALLED)
	JAVA_OPTS='-Xmx1g $(QUICK_JVM)' $(KOTLIN)/bin/kotlinc -Werror -Wextra -cp $(KOTLIN_JARS) -d $@ \
	    $(KOTLIN_SOURCES)
