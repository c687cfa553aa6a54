/* A value for each group, kept by one of the server's functions: a minimum, say. */
#ifndef AVQ_FOLD_H
#define AVQ_FOLD_H

#include "fmgr.h"

#include "core/avq_query.h"

typedef struct Fold {
  FmgrInfo function;
  Oid collation;
  int16 type_length;
  bool by_value;
  MemoryContext context;
  MemoryContext scratch;
  uint32 capacity;
  NullableDatum* by_group;
} Fold;

void fold_init(Fold* fold, Oid function, Oid type, Oid collation);
void fold_clear(Fold* fold);
Size fold_memory(const Fold* fold);

/* NULLs are left out. */
void fold_add(Fold* fold, const AvqGroups* groups, const AvqValues* values, const AvqRowMask* mask);
NullableDatum fold_result(const Fold* fold, uint32 group);

#endif
