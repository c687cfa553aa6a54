# The benchmark driver. docs/benchmarks.md describes it.

BENCH_DRIVER = build/bench/avq_bench
BENCH_DRIVER_OBJS = $(patsubst test/%.cc,build/%.o,$(wildcard test/bench/driver/*.cc))

# Only the command line counts, because DATA also has a meaning to PGXS.
BENCH_OPTIONS = DATA WORKLOADS SECTIONS ENGINES QUERIES REPEATS PARALLEL SETTINGS DUCKDB ROWS \
  SEEDS TEXTS PARTITIONS PGBENCH_SCALE PGBENCH_SECONDS SUITE HITS_QUERIES OUTPUT
unexport DATA
bench_argument = $(if $(filter command,$(origin $(1))),'$(1)=$(subst ','\'',$($(1)))')

build/bench/driver/%.o: test/bench/driver/%.cc
	@mkdir -p $(@D)
	$(CXX) -std=c++20 -O1 $(WARNINGS) -MMD -MP -Itest -I$(includedir) -c -o $@ $<

$(BENCH_DRIVER): $(BENCH_DRIVER_OBJS) build/flavor
	$(CXX) -o $@ $(BENCH_DRIVER_OBJS) -pthread -L$(libdir) -Wl,-rpath,$(libdir) -lpq

-include $(BENCH_DRIVER_OBJS:.o=.d)

.PHONY: bench
bench:
	@$(INSTALL_PACKAGES) build server bench
	@echo 'Building...'
	@$(BUILD) all $(BENCH_DRIVER)
	@test/bench/run $(foreach option,$(BENCH_OPTIONS),$(call bench_argument,$(option)))
