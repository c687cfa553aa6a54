# conda-forge's PGXS names conda's own compiler. Where that is absent, the system's compiler and
# libraries take its place.

ifneq ($(findstring -conda-,$(host_tuple)),)
ifeq ($(shell command -v $(host_tuple)-cc),)
CC = gcc
CXX = g++
LDFLAGS = -Wl,-z,relro -Wl,-z,now -Wl,--as-needed $(COPT)
# GCC knows this warning only from version 14.
override CFLAGS := $(filter-out -Wmissing-variable-declarations,$(CFLAGS))
override CPPFLAGS += -idirafter test/scripts/conda
endif
endif
