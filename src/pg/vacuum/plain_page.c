#include "postgres.h"

#include "access/detoast.h"
#include "utils/memutils.h"

#include "pg/compat/server.h"
#include "pg/storage/long_values.h"
#include "pg/storage/row_values.h"
#include "pg/vacuum/plain_page.h"

/* The bytes of plain rows that the limits leave room for. */
typedef struct Room {
  int64 in_page;
  int64 in_row;
} Room;

static Room room_of_page(const RowBatch* batch, uint32 first_row) {
  Room room = {.in_page = MAX_LONG_PAGE_BYTES};

  for (uint32 row = first_row; row < batch->count; row++)
    room.in_page -= (int64)row_batch_row_bytes(batch, row);
  return room;
}

/* Like a load, this counts only the long values against the row's limit, as near as it can tell. */
static void enter_row(Room* room, HeapTuple tuple) {
  room->in_row = MAX_LONG_ROW_BYTES - (tuple->t_len > MaxHeapTupleSize ? (int64)tuple->t_len : 0);
}

/* Returns the bytes that the value takes from the room, or 0 if it is to stay as it is. */
static Size claim_room(Room* room, Form_pg_attribute column, Datum value) {
  const char* stored = DatumGetPointer(value);

  /* A thaw might not get it as short again if it is shorter than a pointer. */
  if (column->attlen != -1 ||
      !(VARATT_IS_EXTERNAL_ONDISK(stored) || VARATT_IS_COMPRESSED(stored)) ||
      VARSIZE_ANY(stored) < TOAST_POINTER_SIZE)
    return 0;

  int64 size = (int64)long_value_plain_size(column, value);
  if (size > Min(room->in_page, room->in_row)) return 0;
  room->in_page -= size;
  room->in_row -= size;
  return size;
}

Size plain_page_growth(Relation rel, const RowBatch* batch, uint32 first_row) {
  TupleDesc desc = RelationGetDescr(rel);
  Room room = room_of_page(batch, first_row);
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  Size growth = 0;

  for (uint32 row = first_row; row < batch->count; row++) {
    HeapTupleData tuple = row_batch_tuple(batch, row);

    heap_deform_tuple(&tuple, desc, values, nulls);
    enter_row(&room, &tuple);
    for (int i = 0; i < Min(batch->rows[row].attribute_count, desc->natts); i++)
      if (!nulls[i]) growth += claim_room(&room, TupleDescAttr(desc, i), values[i]);
  }
  return growth;
}

/* NULL if the value is gone, in which case so is its row, and the page will not be flipped. */
static struct varlena* read_plain(struct varlena* value, ToastRows* toast) {
  if (VARATT_IS_EXTERNAL(value)) value = toast_rows_add(toast, value);
  return value == NULL ? NULL : detoast_attr(value);
}

static bool make_row_plain(RowBatch* batch, uint32 index, Room* room, ToastRows* toast) {
  HeapTupleData tuple = row_batch_tuple(batch, index);
  RowValues row = row_values_of(&tuple, RelationGetDescr(toast->rel));
  bool changed = false;

  enter_row(room, &tuple);
  for (int i = 0; i < row.desc->natts; i++) {
    if (row.nulls[i] || claim_room(room, TupleDescAttr(row.desc, i), row.values[i]) == 0) continue;

    struct varlena* plain = read_plain(row_values_varlena(&row, i), toast);
    if (plain == NULL) continue;
    row.values[i] = PointerGetDatum(plain);
    changed = true;
  }
  if (changed) row_batch_code_as(batch, index, row_values_form(&row));
  return changed;
}

bool plain_page_make(RowBatch* batch, uint32 first_row, ToastRows* toast) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq plain row", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Room room = room_of_page(batch, first_row);
  bool changed = false;

  for (uint32 row = first_row; row < batch->count; row++) {
    maintenance_pause();
    changed |= make_row_plain(batch, row, &room, toast);
    MemoryContextReset(scratch);
  }
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return changed;
}
