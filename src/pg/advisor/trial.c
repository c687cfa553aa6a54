#include "postgres.h"

#include <math.h>

#include "utils/memutils.h"

#include "core/avq_query.h"
#include "pg/advisor/trial.h"
#include "pg/executor/owned.h"
#include "pg/settings.h"
#include "pg/storage/block_head.h"

static void describe_columns(Trial* trial, const AvqEncoded* encoded) {
  AvqBlock* block;

  core_check(avq_block_open(encoded->bytes, encoded->size, encoded->directory_size, &block));
  OWN(block, avq_block_close);
  for (uint32 i = 0; i < avq_block_column_count(block); i++) {
    AvqColumnReport report;

    core_check(avq_block_describe(block, i, &report));
    core_check(avq_block_column_spread(block, i, &trial->columns[i].spread));
    trial->columns[i].costs = avq_block_column_costs(block, i);
    trial->columns[i].bytes_per_row = (double)report.bytes / trial->rows;
  }
}

Trial trial_of(const RowBatch* batch, uint32 first, uint32 count, TupleDesc desc,
               uint32 page_capacity) {
  Assert(first + count <= batch->count);

  Trial trial = {.rows = count, .columns = palloc0(desc->natts * sizeof(ColumnProfile))};
  RowBatch part = *batch;

  if (count == 0) return trial;
  part.context = AllocSetContextCreate(CurrentMemoryContext, "avq trial", ALLOCSET_SMALL_SIZES);
  part.rows += first;
  part.count = count;
  for (uint32 row = 0; row < count; row++) {
    /* One transaction would write them all. */
    part.rows[row].xmin = FirstNormalTransactionId;
    trial.batch_bytes += (double)row_batch_row_bytes(batch, first + row);
  }

  MemoryContext caller = MemoryContextSwitchTo(part.context);
  AvqEncoded encoded = row_batch_encode_as(&part, desc, page_capacity, settings.reorder);
  trial.coded_bytes = (double)encoded.size;
  trial.logical_pages = encoded.page_count;
  describe_columns(&trial, &encoded);
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(part.context);
  return trial;
}

double trial_block_pages(double coded_bytes) {
  double listed = coded_bytes + (double)(sizeof(BlockHead) + sizeof(PageRun));

  return ceil((listed - sizeof(BlockNumber)) / (double)(PAGE_PAYLOAD_SIZE - sizeof(BlockNumber)));
}
