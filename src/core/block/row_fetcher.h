// Reads a few neighbouring rows straight from a block's pages, as avq_fetch.h describes. It keeps
// only its working memory from one call to the next.
#ifndef AVQ_CORE_BLOCK_ROW_FETCHER_H
#define AVQ_CORE_BLOCK_ROW_FETCHER_H

#include "core/block/lane_fetcher.h"
#include "core/document/assembler.h"
#include "core/value/value_arena.h"

namespace avq {

// Where one column's values go: those of the i-th row are at i * stride. A value that is not passed
// by value is given as its offset in the arena. NULL's is 0.
struct FetchTarget {
  ValueArena& arena;
  Datum* values;
  bool* nulls;
  size_t stride;
};

class RowFetcher {
 public:
  // The block must be of format 2.
  void Attach(const AvqPages& pages);

  // As avq_fetch_page and avq_fetch_rows.
  AvqPageLayout Page(uint32_t page, std::span<uint16_t> room);
  Bytes Fetch(const AvqFetchRequest& request);

 private:
  struct StoredColumn : ColumnInfo {
    uint32_t details = 0;
  };

  StoredColumn ColumnAt(uint32_t index);
  void FetchHeaders(const AvqFetchRequest& request);
  // For the rows at hand.
  void FetchColumn(const StoredColumn& column, const FetchTarget& target);
  void FetchCoded(const StoredColumn& column, const FetchTarget& target);
  void FetchEntries(const StoredColumn& column, const uint64_t* codes, const FetchTarget& target);
  void FetchPlain(const StoredColumn& column, const FetchTarget& target);
  void FetchDocuments(const StoredColumn& column, const FetchTarget& target);
  // The wanted ones out of the `count` of that vector. They last until the next call.
  const Datum* FetchStrings(const StoredColumn& column, uint32_t vector, uint32_t count,
                            Extent wanted);

  // The working memory for documents.
  struct Documents {
    std::vector<uint8_t> outline;
    ValueArena arena;
    std::vector<Datum> datums;  // by part, and then by row
    std::vector<const Datum*> parts;
    Assembler assembler;
  };

  PagedBytes bytes_;
  BlockRecord head_{};
  LaneFetcher lanes_{bytes_, head_};
  Extent rows_{0, 0};
  ValueArena results_;
  StringVector strings_;
  DatumBuffer buffer_;
  Documents documents_;
  std::array<Datum, kVectorSize> datums_;
};

}  // namespace avq

#endif
