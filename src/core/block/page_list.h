// The logical pages that a block's rows fill. All of it lies in the directory.
#ifndef AVQ_CORE_BLOCK_PAGE_LIST_H
#define AVQ_CORE_BLOCK_PAGE_LIST_H

#include <unordered_map>

#include "core/block/records.h"
#include "core/codec/int_codec.h"

namespace avq {

// A gap is an item that holds no row: it is unused, or a redirect.
struct PagePlan {
  // Checks the pages against the number of rows.
  static PagePlan FromItems(std::span<const AvqPageItems> pages, uint32_t row_count);
  // Fills pages with the rows, taken in `order` unless that is empty.
  static PagePlan Deal(const AvqEncodeRequest& request, Ints order);

  std::vector<uint32_t> row_ends;
  std::vector<uint32_t> gap_ends;
  std::vector<uint32_t> gap_rows;     // how many of the block's rows come before each gap
  std::vector<uint32_t> gap_targets;  // AVQ_ITEM_UNUSED, or the item that it leads to
};

// The layout of a page with these rows and gaps, but for its items.
AvqPageLayout LayoutOf(Extent rows, Extent gaps);

// Fills in a page's items, whose gaps it must be given in order.
class ItemWriter {
 public:
  ItemWriter(Extent rows, std::span<uint16_t> items)
      : rows_(rows), items_(items), rows_before_(rows.begin) {
    std::ranges::fill(items, AVQ_ITEM_ROW);
  }

  void AddGap(uint32_t rows_before, uint32_t target);

 private:
  Extent rows_;
  std::span<uint16_t> items_;
  uint32_t rows_before_;
  uint32_t gaps_ = 0;
};

class PageList {
 public:
  PageList() = default;
  // For formats 1 and 2.
  PageList(ByteReader& directory, uint32_t row_count);
  PageList(const BlockRecord& head, Bytes directory);

  uint32_t page_count() const { return page_count_; }
  AvqPageLayout Page(uint32_t page);
  size_t memory() const { return memory_; }

 private:
  std::vector<uint16_t> DecodeItems(Extent rows, Extent gaps);

  uint32_t page_count_ = 0;
  OffsetTable rows_;
  OffsetTable gaps_;
  IntSequence gap_rows_;
  IntSequence gap_targets_;
  uint32_t decoded_vector_ = kNoVector;
  std::vector<uint32_t> decoded_rows_;
  std::vector<uint32_t> decoded_targets_;
  std::unordered_map<uint32_t, std::vector<uint16_t>> items_;
  size_t memory_ = 0;
};

}  // namespace avq

#endif
