#include "postgres.h"

#include "access/heaptoast.h"
#include "utils/memutils.h"

#include "pg/core_call.h"
#include "pg/storage/row_batch.h"

/* A load into many partitions has a batch for each, so a batch starts small. */
enum { FIRST_CAPACITY = 64, MIN_CHUNK_SIZE = 1024, MAX_CHUNK_SIZE = 256 * 1024 };

uint32 row_batch_max_rows(int column_count) {
  return Min(AVQ_MAX_BLOCK_ROWS, AVQ_MAX_BLOCK_VALUES / Max(column_count, 1));
}

void row_batch_init(RowBatch* batch, MemoryContext parent, TupleDesc desc) {
  *batch = (RowBatch){.context = AllocSetContextCreate(parent, "avq rows", ALLOCSET_SMALL_SIZES),
                      .max_rows = row_batch_max_rows(desc->natts)};
}

void row_batch_clear(RowBatch* batch) {
  MemoryContextReset(batch->context);
  *batch = (RowBatch){.context = batch->context, .max_rows = batch->max_rows};
}

void row_batch_free(RowBatch* batch) { MemoryContextDelete(batch->context); }

bool row_batch_has_room(const RowBatch* batch, bool whole_page) {
  return batch->count + (whole_page ? MaxHeapTuplesPerPage : 1) <= batch->max_rows &&
         batch->page_bytes + BLCKSZ <= MAX_BATCH_BYTES && batch->page_count < MAX_BATCH_PAGES;
}

static void* take_bytes(RowBatch* batch, Size size) {
  size = MAXALIGN(size);
  if (size > batch->chunk_free) {
    Size usual = Min(Max(batch->page_bytes / 4, MIN_CHUNK_SIZE), MAX_CHUNK_SIZE);

    batch->chunk_free = Max(usual, size);
    batch->chunk = MemoryContextAlloc(batch->context, batch->chunk_free);
  }
  batch->chunk += size;
  batch->chunk_free -= size;
  return batch->chunk - size;
}

static void* resize(RowBatch* batch, void* array, Size size) {
  return array == NULL ? MemoryContextAlloc(batch->context, size) : repalloc(array, size);
}

void row_batch_add(RowBatch* batch, HeapTuple tuple) {
  Assert(batch->count < batch->max_rows && MAXALIGN(tuple->t_len) <= MaxHeapTupleSize);
  if (batch->count == batch->capacity) {
    uint32 capacity = Max(batch->capacity * 2, FIRST_CAPACITY);

    batch->rows = resize(batch, batch->rows, capacity * sizeof(AvqRow));
    batch->tuples = resize(batch, batch->tuples, capacity * sizeof(HeapTupleHeader));
    batch->capacity = capacity;
  }

  HeapTupleHeader copy = memcpy(take_bytes(batch, tuple->t_len), tuple->t_data, tuple->t_len);
  AvqRow row = {.data = (const uint8*)copy + copy->t_hoff,
                .null_bitmap = HeapTupleHasNulls(tuple) ? copy->t_bits : NULL,
                .xmin = HeapTupleHeaderGetRawXmin(copy),
                .data_size = tuple->t_len - copy->t_hoff,
                .attribute_count = HeapTupleHeaderGetNatts(copy),
                .page_bytes = MAXALIGN(tuple->t_len) + sizeof(ItemIdData)};

  batch->tuples[batch->count] = copy;
  batch->rows[batch->count++] = row;
  batch->page_bytes += row.page_bytes;
  batch->column_count = Max(batch->column_count, row.attribute_count);
}

void row_batch_add_page(RowBatch* batch, BlockNumber logical, const uint16* items,
                        uint16 item_count) {
  Assert(batch->page_count < MAX_BATCH_PAGES);
  Assert(batch->page_count == 0 || logical > batch->logical_pages[batch->page_count - 1]);
  if (batch->pages == NULL) {
    batch->pages = resize(batch, NULL, MAX_BATCH_PAGES * sizeof(AvqPageItems));
    batch->logical_pages = resize(batch, NULL, MAX_BATCH_PAGES * sizeof(BlockNumber));
  }

  Size size = item_count * sizeof(uint16);
  batch->pages[batch->page_count] =
      (AvqPageItems){memcpy(take_bytes(batch, size), items, size), item_count};
  batch->logical_pages[batch->page_count++] = logical;
}

AvqEncoded row_batch_encode_as(RowBatch* batch, TupleDesc desc, uint32 page_capacity,
                               bool may_reorder) {
  MemoryContextCallback* owner = MemoryContextAlloc(batch->context, sizeof(MemoryContextCallback));
  AvqColumnType* columns = core_column_types(desc, batch->column_count);
  AvqEncodeRequest request = {.columns = columns,
                              .column_count = batch->column_count,
                              .rows = batch->rows,
                              .row_count = batch->count,
                              .pages = batch->pages,
                              .page_count = batch->page_count,
                              .may_reorder = may_reorder,
                              .page_capacity = page_capacity,
                              .max_page_rows = MaxHeapTuplesPerPage};
  AvqEncoded encoded;

  core_check(avq_encode_block(&request, &encoded));
  *owner = (MemoryContextCallback){.func = free, .arg = encoded.bytes};
  MemoryContextRegisterResetCallback(batch->context, owner);
  pfree(columns);
  return encoded;
}

HeapTuple row_prepare_for_storage(Relation rel, HeapTuple tuple, int options) {
  if (HeapTupleHasExternal(tuple) || tuple->t_len > TOAST_TUPLE_THRESHOLD)
    tuple = heap_toast_insert_or_update(rel, tuple, NULL, options);
  if (MAXALIGN(tuple->t_len) > MaxHeapTupleSize) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("row is too big: size %zu, maximum size %zu", MAXALIGN(tuple->t_len),
                   MaxHeapTupleSize));
  }
  return tuple;
}
