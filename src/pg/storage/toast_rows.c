#include "postgres.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/table.h"
#include "access/toast_internals.h"
#include "access/visibilitymap.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"

#include "pg/compat/wal_records.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/toast_rows.h"

enum { VALUE_ID_COLUMN = 1, SEQUENCE_COLUMN, DATA_COLUMN };
enum { FIRST_CAPACITY = 64 };

static void open_toast_table(ToastRows* rows) {
  Oid toast = rows->rel->rd_rel->reltoastrelid;

  rows->table = table_open(toast, RowExclusiveLock);
  rows->index = index_open(toast_get_valid_index(toast, AccessShareLock), AccessShareLock);
  rows->capacity = FIRST_CAPACITY;
  rows->tids = MemoryContextAlloc(rows->context, rows->capacity * sizeof(ItemPointerData));
}

void toast_rows_close(ToastRows* rows) {
  if (rows->table == NULL) return;
  index_close(rows->index, NoLock);
  table_close(rows->table, NoLock);
  pfree(rows->tids);
  *rows = (ToastRows){.rel = rows->rel, .context = rows->context};
}

static void append(ToastRows* rows, const ItemPointerData* tid) {
  if (rows->count == rows->capacity) {
    rows->tids = repalloc(rows->tids, (Size)2 * rows->capacity * sizeof(ItemPointerData));
    rows->capacity *= 2;
  }
  rows->tids[rows->count++] = *tid;
}

/* NULL unless the row is that chunk of its value. */
static const struct varlena* data_of_chunk(HeapTuple row, TupleDesc desc, int32 sequence) {
  bool is_null;
  Datum found = heap_getattr(row, SEQUENCE_COLUMN, desc, &is_null);

  if (is_null || DatumGetInt32(found) != sequence) return NULL;

  const struct varlena* data =
      (const struct varlena*)DatumGetPointer(heap_getattr(row, DATA_COLUMN, desc, &is_null));
  return is_null || VARATT_IS_EXTERNAL(data) || VARATT_IS_COMPRESSED(data) ? NULL : data;
}

/* No two values share an id, be they live or dead. Returns whether the chunks make up the size. */
static bool read_chunks(ToastRows* rows, Oid id, char* bytes, Size size) {
  Size filled = 0;
  bool sound = true;
  ScanKeyData key;
  HeapTuple row;

  ScanKeyInit(&key, VALUE_ID_COLUMN, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(id));

  SysScanDesc scan = systable_beginscan_ordered(rows->table, rows->index, SnapshotAny, 1, &key);
  for (int32 sequence = 0;
       sound && (row = systable_getnext_ordered(scan, ForwardScanDirection)) != NULL; sequence++) {
    const struct varlena* data = data_of_chunk(row, RelationGetDescr(rows->table), sequence);

    sound = data != NULL && VARSIZE_ANY_EXHDR(data) <= size - filled;
    if (!sound) break;
    memcpy(bytes + filled, VARDATA_ANY(data), VARSIZE_ANY_EXHDR(data));
    filled += VARSIZE_ANY_EXHDR(data);
    append(rows, &row->t_self);
  }
  systable_endscan_ordered(scan);
  return sound && filled == size;
}

/* During a rewrite, pointers name the old TOAST table, whose place the new one is to take. */
static Oid name_in_pointers(Relation rel) {
  return OidIsValid(rel->rd_toastoid) ? rel->rd_toastoid : rel->rd_rel->reltoastrelid;
}

struct varlena* toast_rows_add(ToastRows* rows, const struct varlena* pointer) {
  uint32 count_before = rows->count;
  struct varatt_external target;

  Assert(VARATT_IS_EXTERNAL_ONDISK(pointer) && no_page_is_locked());
  VARATT_EXTERNAL_GET_POINTER(target, pointer);
  if (target.va_toastrelid != name_in_pointers(rows->rel)) return NULL;
  if (rows->table == NULL) open_toast_table(rows);

  Size size = VARATT_EXTERNAL_GET_EXTSIZE(target);
  struct varlena* value = palloc(VARHDRSZ + size);

  if (VARATT_EXTERNAL_IS_COMPRESSED(target))
    SET_VARSIZE_COMPRESSED(value, VARHDRSZ + size);
  else
    SET_VARSIZE(value, VARHDRSZ + size);
  if (read_chunks(rows, target.va_valueid, VARDATA(value), size)) return value;
  rows->count = count_before;
  pfree(value);
  return NULL;
}

/*
 * No snapshot so far has an xmin past the next transaction id. Flagged as committed, that id makes
 * the row recently dead, whatever becomes of the transaction that gets it. VACUUM's own id would
 * not do: other snapshots ignore it, and a cancel would undo the deletion but not the packing.
 * Read under the page's lock, the id is no older than the limits of a VACUUM that has been by.
 */
static void mark_deleted(Page page, HeapTupleHeader row) {
  TransactionId next = ReadNextTransactionId();

  HeapTupleHeaderSetXmax(row, next);
  row->t_infomask = (row->t_infomask & ~HEAP_XMAX_INVALID) | HEAP_XMAX_COMMITTED;
  PageSetPrunable(page, next);
}

static void stamp_row(Page page, ItemPointer tid, const BlockOrigin* origin, bool deleted) {
  OffsetNumber offset = ItemPointerGetOffsetNumber(tid);

  if (offset > PageGetMaxOffsetNumber(page) || !ItemIdIsNormal(PageGetItemId(page, offset)))
    elog(ERROR, "TOAST row (%u,%u) has vanished", ItemPointerGetBlockNumber(tid), offset);

  HeapTupleHeader row = (HeapTupleHeader)PageGetItem(page, PageGetItemId(page, offset));
  origin_stamp_row(origin, row);
  row->t_ctid = *tid;
  if (deleted) mark_deleted(page, row);
}

/* Also clears the page's visibility bits, which nobody can set again while it is locked. */
static Buffer lock_page(Relation table, BlockNumber number) {
  Buffer buffer = ReadBuffer(table, number);
  Buffer bits = InvalidBuffer;

  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
  if (!PageIsAllVisible(BufferGetPage(buffer))) return buffer;
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  visibilitymap_pin(table, number, &bits);
  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
  wal_clear_heap_visibility(table, number, bits);
  ReleaseBuffer(bits);
  return buffer;
}

/* Handles the rows up to the first on another page, and returns their number. */
static uint32 stamp_page(Relation table, ItemPointerData* tids, uint32 count,
                         const BlockOrigin* origin, bool deleted) {
  BlockNumber number = ItemPointerGetBlockNumber(tids);
  Buffer buffer = lock_page(table, number);
  GenericXLogState* record = GenericXLogStart(table);
  /* Whole, since hint bits differ on a standby. */
  Page image = GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE);
  uint32 done = 0;

  for (; done < count && ItemPointerGetBlockNumber(&tids[done]) == number; done++)
    stamp_row(image, &tids[done], origin, deleted);
  PageClearAllVisible(image);
  GenericXLogFinish(record);
  UnlockReleaseBuffer(buffer);
  return done;
}

static int compare_tids(const void* left, const void* right) {
  return ItemPointerCompare((ItemPointer)left, (ItemPointer)right);
}

/* Nothing would come back for the rest, so this cannot be cancelled. */
static void stamp_rows(Relation table, ItemPointerData* tids, uint32 count,
                       const BlockOrigin* origin, bool deleted) {
  Assert(no_page_is_locked());
  HOLD_INTERRUPTS();
  qsort(tids, count, sizeof(ItemPointerData), compare_tids);
  for (uint32 done = 0; done < count;) {
    done += stamp_page(table, tids + done, count - done, origin, deleted);
    crash_point(deleted ? "toast-page-retired" : "toast-page-adopted");
  }
  RESUME_INTERRUPTS();
}

void toast_rows_adopt(ToastRows* rows, const BlockOrigin* origin) {
  if (rows->count > 0) stamp_rows(rows->table, rows->tids, rows->count, origin, false);
}

void toast_rows_retire(ToastRows* rows, uint32 first, uint32 count) {
  BlockOrigin frozen = origin_frozen();

  Assert(first + count <= rows->count);
  if (count == 0) return;
  stamp_rows(rows->table, rows->tids + first, count, &frozen, true);
  /* This calls autovacuum. The server's function subtracts. */
  pgstat_update_heap_dead_tuples(rows->table, -(int)count);
}
