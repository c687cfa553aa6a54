EXTENSION = avq_am
MODULE_big = avq_am
DATA = $(wildcard sql/avq_am--*.sql)

CORE_SOURCES = $(sort $(shell find src/core -name '*.cc'))
SHIM_SOURCES = $(sort $(shell find src/pg -name '*.c'))
OBJS = $(CORE_SOURCES:.cc=.o) $(SHIM_SOURCES:.c=.o)

PG_CPPFLAGS = -Isrc -MMD -MP
PG_CXXFLAGS = -std=c++20 -fvisibility=hidden
SHLIB_LINK = -lstdc++ -lhwy -lzstd
EXTRA_CLEAN = $(OBJS:.o=.d) build

# The bitcode build ignores PG_CXXFLAGS.
override with_llvm = no

PG_CONFIG ?= pg_config
include $(shell $(PG_CONFIG) --pgxs)

override CFLAGS += -std=gnu11 -Wno-declaration-after-statement
override CXXFLAGS += -O3

-include $(OBJS:.o=.d)
