EXTENSION = avq_am
MODULE_big = avq_am
DATA_built = sql/avq_am--1.0.sql sql/avq_am--1.0--1.1.sql

CORE_SOURCES = $(sort $(shell find src/core -name '*.cc'))
SHIM_SOURCES = $(sort $(shell find src/pg -name '*.c'))
OBJS = $(CORE_SOURCES:.cc=.o) $(SHIM_SOURCES:.c=.o)

PG_CPPFLAGS = -Isrc -MMD -MP
PG_CXXFLAGS = -std=c++20 -fvisibility=hidden
SHLIB_LINK = -lstdc++ -lhwy -lisal -lzstd -Wl,--version-script=src/pg/exports.map
EXTRA_CLEAN = $(OBJS:.o=.d) build

test_names = $(sort $(basename $(notdir $(wildcard $(1)))))
REGRESS = setup $(filter-out setup avq_am--%,$(call test_names,sql/*.sql))
REGRESS_OPTS = --encoding=UTF8 --no-locale
ISOLATION = $(call test_names,test/isolation/specs/*.spec)
ISOLATION_OPTS = --inputdir=test/isolation --load-extension=avq_am --encoding=UTF8 --no-locale

# The bitcode build ignores PG_CXXFLAGS.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
include $(PGXS)
else
# The targets in tasks.mk still work: they install what is missing.
all install installcheck:
	$(error '$(PG_CONFIG)' leads to no PGXS: install postgresql-server-dev-15, or set PG_CONFIG)
endif

# WERROR=1 turns warnings into errors. The server's headers and callbacks have unused parameters.
WARNINGS = -Wall -Wextra $(if $(WERROR),-Werror)
override CFLAGS += -std=gnu11 $(WARNINGS) -Wno-declaration-after-statement -Wno-unused-parameter -Wno-psabi
override CPPFLAGS += -isystem $(includedir_server)
override CXXFLAGS += -O3 $(WARNINGS)

# ASSERTIONS=1 compiles our assertions in. A server that has its own turns them on by default.
ASSERTIONS ?= $(if $(findstring --enable-cassert,$(shell $(PG_CONFIG) --configure 2>/dev/null)),1)
ifneq ($(ASSERTIONS),)
override CFLAGS += -DUSE_ASSERT_CHECKING=1
override CXXFLAGS += -DAVQ_ASSERTIONS -D_GLIBCXX_ASSERTIONS
endif

# Objects that were compiled for another server, or with other checks, are out of date.
FLAVOR = $(includedir_server) $(VERSION) $(ASSERTIONS)
$(OBJS): build/flavor
build/flavor: FORCE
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
