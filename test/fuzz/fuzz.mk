# The fuzzer, which needs clang. `make fuzz FUZZ_SECONDS=600` goes on from what it has found so far.

FUZZER = build/fuzz/decoder_fuzzer
FUZZ_SECONDS ?= 60
FUZZ_FLAGS = -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
# The engine reads no stored bytes itself.
FUZZ_SOURCES := $(shell grep -L '"core/engine/' $(CORE_SOURCES))
FUZZ_OBJECTS := $(patsubst %.cc,build/fuzz/%.o,$(FUZZ_SOURCES) test/fuzz/decoder_fuzzer.cc \
  test/unit/test_table.cc test/unit/test_entries.cc test/unit/test_json.cc)

build/fuzz/%.o: %.cc
	@mkdir -p $(@D)
	clang++ -std=c++20 -Isrc -Itest/unit -DAVQ_ASSERTIONS -MMD -MP $(FUZZ_FLAGS) -c -o $@ $<

$(FUZZER): $(FUZZ_OBJECTS)
	clang++ $(FUZZ_FLAGS) -o $@ $^ -lhwy -lzstd

-include $(FUZZ_OBJECTS:.o=.d)

.PHONY: fuzz
fuzz:
	@$(INSTALL_PACKAGES) build test
	@$(BUILD) $(FUZZER)
	@test/fuzz/run build/fuzz/corpus -max_total_time=$(FUZZ_SECONDS)
