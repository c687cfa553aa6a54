/*
 * Long values: those that the server would compress or move to TOAST. A block holds them plain,
 * where its codecs can get at them, so a packed row may be larger than a page.
 *
 * A thaw must still fit the rows on one. It can always turn a value into a TOAST pointer, since
 * only a rewrite takes a table's TOAST table away. So a value is made plain only in a table that
 * has one, and only if the page would hold its rows with a pointer in that value's place.
 */
#ifndef AVQ_LONG_VALUES_H
#define AVQ_LONG_VALUES_H

#include "access/htup_details.h"
#include "utils/rel.h"

enum {
  /* Further values stay as the server stores them. One value has AVQ_MAX_VALUE_BYTES at most. */
  MAX_LONG_ROW_BYTES = 256 * 1024,
  /* Bounds the work of a thaw. Only VACUUM gets near it: a load gives a long row its own page. */
  MAX_LONG_PAGE_BYTES = 4 * 1024 * 1024,
};

static inline bool table_codes_long_values(Relation rel) {
  return OidIsValid(rel->rd_rel->reltoastrelid);
}

/* The plain size of a column's value, in whatever form it is, or 0 if no block is to hold it so. */
Size long_value_plain_size(Form_pg_attribute column, Datum value);

/*
 * After SET STORAGE, a heap's values stay compressed though nothing may compress them again. Where
 * a packed value must fit a page or an index, this does it all the same. Returns other values as
 * given.
 */
Datum long_value_as_once_compressed(Form_pg_attribute column, Datum value);

/*
 * Moves a row's long values to `aside`, and leaves stand-ins as large as a TOAST pointer, so that
 * the server's toaster deals with the rest alone. Reads no TOAST. Returns the bytes that putting
 * them back will add. If that is 0, `values` is as it was, and `aside` is of no use.
 */
Size long_values_set_aside(TupleDesc desc, Datum* values, bool* nulls, Datum* aside);
/* A new tuple, with the plain values where `tuple` has their stand-ins. */
HeapTuple long_values_put_back(HeapTuple tuple, TupleDesc desc, const Datum* aside);

/*
 * These return `tuple` or a new one, and take heap_insert's options. The first readies a new row
 * for a block, and toasts only the values that the block cannot hold. The second finishes the job
 * for such a row that goes to a heap page after all.
 */
HeapTuple row_prepare_for_block(Relation rel, HeapTuple tuple, int options);
HeapTuple row_prepare_for_page(Relation rel, HeapTuple tuple, int options);

#endif
