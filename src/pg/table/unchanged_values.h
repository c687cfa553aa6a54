/*
 * An UPDATE reads its row before the thaw, so it may bring a long value back plain that the thawed
 * row has compressed or toasted. The heap compares bytes. It would take that for a change: toast
 * the value again, give up HOT, and lock the row as if a key had changed.
 */
#ifndef AVQ_UNCHANGED_VALUES_H
#define AVQ_UNCHANGED_VALUES_H

#include "access/htup.h"
#include "storage/buf.h"
#include "utils/rel.h"

/*
 * Returns `tuple`, or a copy that has its unchanged values in the form that the old version has
 * them in. That is at `offset` on the loose page, which is pinned and not locked.
 */
HeapTuple unchanged_values_keep_form(Relation rel, Buffer page, OffsetNumber offset,
                                     HeapTuple tuple);
/* Frees such a copy, after passing on to `tuple` what the heap has noted in it. */
void unchanged_values_finish(HeapTuple copy, HeapTuple tuple);

#endif
