/*
 * Describes the server's types, equalities and orders to the engine. Those that the engine does not
 * know get a handle, with which it asks the server. Handles are in the current memory context.
 */
#ifndef AVQ_ENGINE_KEYS_H
#define AVQ_ENGINE_KEYS_H

#include "nodes/primnodes.h"

#include "core/avq_engine.h"

AvqType engine_type(Oid type);
/* Of a list of expressions. */
AvqTypes engine_types(const List* expressions);

/* Whether the engine can do without the server for this equality operator, or this sort operator.
 */
bool equality_is_native(const Expr* value, Oid equality, Oid collation);
bool order_is_native(const Expr* value, Oid sort_operator, Oid collation);
/* Whether values that are equal also have the same bytes. */
bool equality_is_by_bytes(const Expr* value, Oid equality, Oid collation);

/* An operator that is not native must be hashable, if the key is to be hashed. */
AvqKey engine_key(uint32 column, const Expr* value, Oid equality, Oid collation);
AvqSortKey engine_sort_key(uint32 column, const Expr* value, Oid sort_operator, Oid collation,
                           bool nulls_first);

/* For the host. */
uint32 key_hash(void* equality, Datum value);
bool keys_are_equal(void* equality, Datum left, Datum right);
int keys_compare(void* order, Datum left, Datum right);

#endif
