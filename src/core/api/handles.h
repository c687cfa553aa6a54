// What the opaque types of the C interface are.
#ifndef AVQ_CORE_API_HANDLES_H
#define AVQ_CORE_API_HANDLES_H

#include "core/block/row_cursor.h"
#include "core/block/row_fetcher.h"

struct AvqBlock : avq::Block {
  using Block::Block;

  // Results that the C interface hands out.
  std::vector<AvqSpan> spans;
  std::vector<AvqColumnReport> reports;
};

struct AvqCursor : avq::RowCursor {};

struct AvqFetcher : avq::RowFetcher {};

#endif
