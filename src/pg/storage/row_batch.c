#include "postgres.h"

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
         batch->bytes + BLCKSZ <= MAX_BATCH_BYTES && batch->page_count < MAX_BATCH_PAGES;
}

static void* take_bytes(RowBatch* batch, Size size) {
  size = MAXALIGN(size);
  if (size > batch->chunk_free) {
    Size usual = Min(Max(batch->bytes / 4, MIN_CHUNK_SIZE), MAX_CHUNK_SIZE);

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

/* A row that is larger than a page gets one to itself, so that a thaw toasts no other. */
static AvqRow describe_row(HeapTupleHeader copy, uint32 length) {
  return (AvqRow){.data = (const uint8*)copy + copy->t_hoff,
                  .null_bitmap = copy->t_infomask & HEAP_HASNULL ? copy->t_bits : NULL,
                  .xmin = HeapTupleHeaderGetRawXmin(copy),
                  .data_size = length - copy->t_hoff,
                  .attribute_count = HeapTupleHeaderGetNatts(copy),
                  .page_bytes = Min(MAXALIGN(length) + sizeof(ItemIdData), HEAP_PAGE_SPACE)};
}

static HeapTupleHeader copy_tuple(RowBatch* batch, HeapTuple tuple) {
  return memcpy(take_bytes(batch, tuple->t_len), tuple->t_data, tuple->t_len);
}

static void count_in(RowBatch* batch, uint32 row) {
  batch->bytes += row_batch_row_bytes(batch, row);
  batch->page_bytes += batch->rows[row].page_bytes;
}

static void count_out(RowBatch* batch, uint32 row) {
  batch->bytes -= row_batch_row_bytes(batch, row);
  batch->page_bytes -= batch->rows[row].page_bytes;
}

void row_batch_add(RowBatch* batch, HeapTuple tuple) {
  Assert(batch->count < batch->max_rows);
  if (batch->count == batch->capacity) {
    uint32 capacity = Max(batch->capacity * 2, FIRST_CAPACITY);

    batch->rows = resize(batch, batch->rows, capacity * sizeof(AvqRow));
    batch->tuples = resize(batch, batch->tuples, capacity * sizeof(CopiedTuple));
    batch->capacity = capacity;
  }

  HeapTupleHeader copy = copy_tuple(batch, tuple);
  uint32 row = batch->count++;

  batch->tuples[row] = (CopiedTuple){copy, tuple->t_len};
  batch->rows[row] = describe_row(copy, tuple->t_len);
  batch->column_count = Max(batch->column_count, batch->rows[row].attribute_count);
  count_in(batch, row);
}

void row_batch_code_as(RowBatch* batch, uint32 row, HeapTuple tuple) {
  AvqRow coded = describe_row(copy_tuple(batch, tuple), tuple->t_len);

  Assert(row < batch->count && coded.attribute_count == batch->rows[row].attribute_count &&
         coded.xmin == batch->rows[row].xmin);
  count_out(batch, row);
  batch->rows[row] = coded;
  count_in(batch, row);
}

void row_batch_drop_page(RowBatch* batch, uint32 first_row) {
  Assert(batch->page_count > 0 && first_row <= batch->count);
  while (batch->count > first_row) count_out(batch, --batch->count);
  batch->page_count--;
  batch->column_count = 0;
  for (uint32 row = 0; row < batch->count; row++)
    batch->column_count = Max(batch->column_count, batch->rows[row].attribute_count);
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
