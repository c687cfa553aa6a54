EXTENSION = avq_am
MODULE_big = avq_am
DATA_built = sql/avq_am--1.0.sql sql/avq_am--1.0--1.1.sql

# PG_MAJOR=18 chooses a server by its version, and fetches one if need be.
PG_CONFIG ?= pg_config
ifneq ($(PG_MAJOR),)
override PG_CONFIG := $(shell PG_CONFIG='$(PG_CONFIG)' test/scripts/find-server '$(PG_MAJOR)')
ifeq ($(PG_CONFIG),)
$(error PG_MAJOR=$(PG_MAJOR) leads to no server)
endif
endif
SERVER_MAJOR := $(basename $(word 2,$(shell $(PG_CONFIG) --version 2>/dev/null)))

# The core's objects serve every server, and each version has its own objects of the shims.
CORE_DIR = build/core
SHIM_DIR = build/pg$(SERVER_MAJOR)
CORE_SOURCES := $(sort $(shell find src/core -name '*.cc'))
SHIM_SOURCES := $(sort $(shell find src/pg -name '*.c'))
OBJS = $(CORE_SOURCES:src/core/%.cc=$(CORE_DIR)/%.o) $(SHIM_SOURCES:src/pg/%.c=$(SHIM_DIR)/%.o)

PG_CPPFLAGS = -Isrc -MMD -MP
# The server's C++ flags differ from one build to the next, so the core does not take them. Those
# of the command line are exported, for the scripts that run make again.
ifeq ($(origin CXXFLAGS),command line)
export CORE_CXXFLAGS := $(CXXFLAGS)
endif
CORE_FLAGS := -std=c++20 -Isrc -MMD -MP -O3 -g -fPIC -fvisibility=hidden -fno-strict-aliasing -fwrapv \
  -fstack-protector-strong -D_FORTIFY_SOURCE=2 $(COPT) $(CORE_CXXFLAGS)
# Highway's library is needed only where src/core/simd/targets.cc does not stand in for it.
SHLIB_LINK = -lstdc++ -Wl,--as-needed -lhwy -lisal -lzstd -Wl,--version-script=src/pg/exports.map
EXTRA_CLEAN = build

test_names = $(shell PG_CONFIG='$(PG_CONFIG)' test/scripts/needs met $(sort $(wildcard $(1))))
REGRESS = setup $(filter-out setup avq_am--%,$(call test_names,sql/*.sql))
REGRESS_OPTS = --encoding=UTF8 --no-locale
ISOLATION = $(call test_names,test/isolation/specs/*.spec)
ISOLATION_OPTS = --inputdir=test/isolation --load-extension=avq_am --encoding=UTF8 --no-locale

# The bitcode build knows neither our flags nor our folders.
override with_llvm = no

PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
include $(PGXS)
include test/scripts/conda/conda.mk
else
# The targets in tasks.mk still work: they install what is missing.
all install installcheck:
	$(error '$(PG_CONFIG)' leads to no PGXS: install postgresql-server-dev-15, or set PG_CONFIG)
endif

# WERROR=1 turns warnings into errors. The server's headers and callbacks have unused parameters.
WARNINGS = -Wall -Wextra $(if $(WERROR),-Werror)
override CFLAGS += -std=gnu11 $(WARNINGS) -Wno-declaration-after-statement -Wno-unused-parameter -Wno-psabi
override CPPFLAGS += -isystem $(includedir_server)

# ASSERTIONS=1 compiles our assertions in. A server that has its own turns them on by default.
ASSERTIONS ?= $(if $(findstring --enable-cassert,$(shell $(PG_CONFIG) --configure 2>/dev/null)),1)
ifneq ($(ASSERTIONS),)
override CFLAGS += -DUSE_ASSERT_CHECKING=1
CORE_FLAGS += -DAVQ_ASSERTIONS -D_GLIBCXX_ASSERTIONS
endif

$(CORE_DIR)/%.o: src/core/%.cc $(CORE_DIR)/flavor
	@mkdir -p $(@D)
	$(CXX) $(CORE_FLAGS) $(WARNINGS) -c -o $@ $<

$(SHIM_DIR)/%.o: src/pg/%.c $(SHIM_DIR)/flavor
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) -c -o $@ $<

# What was built for another server, or with other checks, is out of date.
FLAVOR = $(includedir_server) $(VERSION) $(ASSERTIONS) $(COPT)
$(CORE_DIR)/flavor: FLAVOR = $(CORE_FLAGS)
$(shlib): build/flavor
build/flavor $(CORE_DIR)/flavor $(SHIM_DIR)/flavor: FORCE
	@mkdir -p $(@D) && { echo '$(FLAVOR)' | cmp -s - $@ || echo '$(FLAVOR)' >$@; }
.PHONY: FORCE

# The server installs 1.1 by running both scripts, so what is new in it is written once, in
# sql/extension/1.1. What 1.0 was released with a fault in is in `mended`, which both scripts have.
script_parts = sql/extension/guard.sql $(foreach part,$(1),$(sort $(wildcard sql/extension/$(part)/*.sql)))
sql/avq_am--1.0.sql: $(call script_parts,1.0 mended)
sql/avq_am--1.0--1.1.sql: $(call script_parts,mended 1.1)
$(DATA_built):
	cat $^ >$@

-include $(OBJS:.o=.d)
-include test/unit/unit.mk
include test/scripts/tasks.mk
include test/bench/bench.mk
include test/fuzz/fuzz.mk
