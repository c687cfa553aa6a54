/* The server's side of the wall: core statuses become errors, and types become core types. */
#ifndef AVQ_CORE_CALL_H
#define AVQ_CORE_CALL_H

#include "access/tupdesc.h"

#include "core/avq_core.h"

StaticAssertDecl(sizeof(Datum) == sizeof(uint64_t), "the core reads and writes 64-bit datums");

_Noreturn void core_raise(AvqStatus status);

static inline void core_check(AvqStatus status) {
  if (unlikely(status != AVQ_OK)) core_raise(status);
}

/* How an attribute is stored, or the first `count` are, without hints. They touch no catalog. */
AvqColumnType core_column_layout(TupleDesc desc, int column);
AvqColumnType* core_column_layouts(TupleDesc desc, int count);
/* The same, with hints for the encoder. */
AvqColumnType* core_column_types(TupleDesc desc, int count);

#endif
