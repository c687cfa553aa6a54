# The core's unit tests and codec benchmarks. Run from the top folder; no server is needed.
#
#   make -f test/unit/unit.mk unit-test
#   make -f test/unit/unit.mk unit-test UNIT_DIR=build/asan UNIT_FLAGS='-O1 -fsanitize=address,undefined'
#   make -f test/unit/unit.mk bench-codecs
#   make -f test/unit/unit.mk bench-engine

# The benchmarks measure the code without its assertions, so they have objects of their own.
ifeq ($(filter bench-codecs bench-engine,$(MAKECMDGOALS)),)
UNIT_DIR ?= build/unit
UNIT_CHECKS = -DAVQ_ASSERTIONS -D_GLIBCXX_ASSERTIONS
else
UNIT_DIR ?= build/codec-bench
endif

unit_objects = $(patsubst %.cc,$(UNIT_DIR)/%.o,$(sort $(1)))
UNIT_CORE_OBJECTS := $(call unit_objects,$(shell find src/core -name '*.cc'))
# The extension's own objects will do, if they have the assertions and no other flags are asked for.
ifneq ($(and $(UNIT_CHECKS),$(ASSERTIONS),$(CORE_DIR)),)
ifeq ($(UNIT_FLAGS)$(COPT)$(CORE_CXXFLAGS),)
UNIT_CORE_OBJECTS := $(filter $(CORE_DIR)/%,$(OBJS))
endif
endif
UNIT_FLAGS ?= -O3
UNIT_TEST_OBJECTS := $(call unit_objects,$(wildcard test/unit/*.cc))
UNIT_BENCH_OBJECTS := $(call unit_objects,$(wildcard test/bench/codec/*.cc) test/unit/test_table.cc)
UNIT_ENGINE_BENCH_OBJECTS := $(call unit_objects,$(wildcard test/bench/engine/*.cc test/unit/*_support.cc))

.PHONY: unit-test bench-codecs bench-engine

unit-test: $(UNIT_DIR)/avq_unit_tests
	$< --gtest_brief=1

bench-codecs: $(UNIT_DIR)/avq_codec_bench
	$< $(BENCH_CODECS_ARGS)

bench-engine: $(UNIT_DIR)/avq_engine_bench
	$< $(BENCH_ENGINE_ARGS)

$(UNIT_DIR)/avq_unit_tests: $(UNIT_TEST_OBJECTS) $(UNIT_CORE_OBJECTS)
	$(CXX) $(UNIT_FLAGS) -o $@ $^ -lgtest_main -lgtest -lhwy -lzstd -pthread

$(UNIT_DIR)/avq_codec_bench: $(UNIT_BENCH_OBJECTS) $(UNIT_CORE_OBJECTS)
	$(CXX) $(UNIT_FLAGS) -o $@ $^ -lbenchmark -lhwy -lzstd -pthread

$(UNIT_DIR)/avq_engine_bench: $(UNIT_ENGINE_BENCH_OBJECTS) $(UNIT_CORE_OBJECTS)
	$(CXX) $(UNIT_FLAGS) -o $@ $^ -lbenchmark_main -lbenchmark -lgtest -lhwy -lzstd -pthread

# Optimising the tests themselves would take longer than it saves.
$(UNIT_TEST_OBJECTS): UNIT_TEST_FLAGS = -O1

$(UNIT_DIR)/%.o: %.cc
	@mkdir -p $(@D)
	$(CXX) -std=c++20 -Isrc -Wall -Wextra -Werror -MMD -MP $(UNIT_CHECKS) $(UNIT_FLAGS) $(UNIT_TEST_FLAGS) -c -o $@ $<

-include $(patsubst %.o,%.d,$(UNIT_CORE_OBJECTS) $(UNIT_TEST_OBJECTS) $(UNIT_BENCH_OBJECTS) $(UNIT_ENGINE_BENCH_OBJECTS))
