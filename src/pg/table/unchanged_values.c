#include "postgres.h"

#include "access/detoast.h"
#include "access/sysattr.h"
#include "utils/datum.h"

#include "pg/compat/server.h"
#include "pg/storage/logical_page.h"
#include "pg/storage/long_values.h"
#include "pg/storage/row_values.h"
#include "pg/table/unchanged_values.h"

static bool is_toasted(const struct varlena* value) {
  return VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value);
}

/* Reads no TOAST. */
static bool may_differ_in_form_alone(const RowValues* old, const RowValues* fresh, int column) {
  const struct varlena* before = row_values_varlena(old, column);
  const struct varlena* after = row_values_varlena(fresh, column);

  return before != NULL && after != NULL && (is_toasted(before) || is_toasted(after)) &&
         !datumIsEqual(old->values[column], fresh->values[column], false, -1) &&
         toast_raw_datum_size(old->values[column]) == toast_raw_datum_size(fresh->values[column]);
}

/*
 * Logical decoding leaves out a value whose pointer is kept, and users assign an equal value to get
 * it sent. We cannot tell that from our case, so there the form is kept only where it matters.
 */
static bool may_keep_form(Relation rel, int column) {
  if (!RelationIsLogicallyLogged(rel) ||
      TupleDescAttr(RelationGetDescr(rel), column)->attstorage == TYPSTORAGE_PLAIN)
    return true;

  Bitmapset* indexed = indexed_columns(rel);
  bool is_indexed = bms_is_member(column + 1 - FirstLowInvalidHeapAttributeNumber, indexed);

  bms_free(indexed);
  return is_indexed;
}

static bool take_old_forms(Relation rel, const RowValues* old, RowValues* fresh) {
  bool any = false;

  for (int column = 0; column < fresh->desc->natts; column++) {
    if (!may_differ_in_form_alone(old, fresh, column) || !may_keep_form(rel, column) ||
        !datum_image_eq(old->values[column], fresh->values[column], false, -1))
      continue;
    fresh->values[column] = old->values[column];
    any = true;
  }
  return any;
}

/* The pin keeps the row's values in place. Returns false if the item has no row. */
static bool find_old_version(Relation rel, Buffer buffer, OffsetNumber offset, HeapTuple old) {
  Page page = BufferGetPage(buffer);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  bool found = offset >= FirstOffsetNumber && offset <= PageGetMaxOffsetNumber(page) &&
               ItemIdIsNormal(PageGetItemId(page, offset));
  if (found) *old = heap_page_tuple(rel, page, BufferGetBlockNumber(buffer), offset);
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  return found;
}

HeapTuple unchanged_values_keep_form(Relation rel, Buffer page, OffsetNumber offset,
                                     HeapTuple tuple) {
  HeapTupleData stored;

  if (!table_codes_long_values(rel) || !find_old_version(rel, page, offset, &stored)) return tuple;

  RowValues old = row_values_of(&stored, RelationGetDescr(rel));
  RowValues fresh = row_values_of(tuple, RelationGetDescr(rel));
  HeapTuple result = take_old_forms(rel, &old, &fresh) ? row_values_form(&fresh) : tuple;

  result->t_tableOid = tuple->t_tableOid;
  row_values_free(&old);
  row_values_free(&fresh);
  return result;
}

void unchanged_values_finish(HeapTuple copy, HeapTuple tuple) {
  HeapTupleHeader from = copy->t_data;
  HeapTupleHeader to = tuple->t_data;

  tuple->t_self = copy->t_self;
  to->t_choice = from->t_choice;
  to->t_infomask = (to->t_infomask & ~HEAP_XACT_MASK) | (from->t_infomask & HEAP_XACT_MASK);
  to->t_infomask2 = (to->t_infomask2 & ~HEAP2_XACT_MASK) | (from->t_infomask2 & HEAP2_XACT_MASK);
  heap_freetuple(copy);
}
