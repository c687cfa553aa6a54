/* Tells avq tables from others, without naming the callbacks, which sit above every layer. */
#ifndef AVQ_TABLE_METHOD_H
#define AVQ_TABLE_METHOD_H

#include "executor/tuptable.h"
#include "utils/relcache.h"

/* The method's slot_callbacks, by which it is known. */
const TupleTableSlotOps* table_method_slots(Relation rel);

/* `rel` may be NULL. */
bool is_avq_table(Relation rel);
bool is_avq_method(Oid access_method);

#endif
