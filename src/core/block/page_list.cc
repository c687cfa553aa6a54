#include "core/block/page_list.h"

namespace avq {

PagePlan PagePlan::FromItems(std::span<const AvqPageItems> pages, uint32_t row_count) {
  PagePlan plan;
  uint32_t rows = 0;
  for (const AvqPageItems& page : pages) {
    CheckArgument(page.item_count <= AVQ_MAX_PAGE_ITEMS, "a page has too many items");
    const uint32_t first_row = rows;
    for (const uint16_t item : std::span(page.items, page.item_count)) {
      if (item == AVQ_ITEM_ROW) {
        ++rows;
        continue;
      }
      CheckArgument(item <= page.item_count, "a redirect leads off its page");
      plan.gap_rows.push_back(rows);
      plan.gap_targets.push_back(item);
    }
    CheckArgument(rows > first_row, "a page has no rows");
    CheckArgument(rows <= row_count, "the pages hold more rows than were given");
    plan.row_ends.push_back(rows);
    plan.gap_ends.push_back(static_cast<uint32_t>(plan.gap_rows.size()));
  }
  CheckArgument(rows == row_count, "the pages hold fewer rows than were given");
  return plan;
}

PagePlan PagePlan::Deal(const AvqEncodeRequest& request, Ints order) {
  const uint32_t max_rows = std::min<uint32_t>(request.max_page_rows, AVQ_MAX_PAGE_ITEMS);
  PagePlan plan;
  uint32_t rows = 0;
  uint64_t bytes = 0;
  for (uint32_t row = 0; row < request.row_count; ++row) {
    const uint32_t size = request.rows[order.empty() ? row : order[row]].page_bytes;
    if (rows > 0 && (rows >= max_rows || bytes + size > request.page_capacity)) {
      plan.row_ends.push_back(row);
      rows = 0;
      bytes = 0;
    }
    ++rows;
    bytes += size;
  }
  plan.row_ends.push_back(request.row_count);
  return plan;
}

AvqPageLayout LayoutOf(Extent rows, Extent gaps) {
  CheckIntact(rows.size() > 0 && uint64_t{rows.size()} + gaps.size() <= AVQ_MAX_PAGE_ITEMS,
              "a page has an impossible number of items");
  return {rows.begin, static_cast<uint16_t>(rows.size()),
          static_cast<uint16_t>(rows.size() + gaps.size()), nullptr};
}

void ItemWriter::AddGap(uint32_t rows_before, uint32_t target) {
  AVQ_ASSERT(rows_.size() + gaps_ < items_.size());
  CheckIntact(rows_before >= rows_before_ && rows_before <= rows_.end && target <= items_.size(),
              "an item lies off its page");
  items_[(rows_before - rows_.begin) + gaps_++] = static_cast<uint16_t>(target);
  rows_before_ = rows_before;
}

PageList::PageList(const BlockRecord& head, Bytes directory)
    : page_count_(head.pages.page_count), rows_(head.pages.rows, directory, page_count_) {
  CheckIntact(rows_.total() == head.row_count, "the pages do not hold the block's rows");
  const uint32_t gap_count = head.pages.gaps.total;
  if (gap_count == 0) return;
  CheckIntact(gap_count / AVQ_MAX_PAGE_ITEMS < page_count_, "the pages have too many items");
  const auto sequence_at = [&](uint32_t offset) {
    return IntSequence(Segment(RecordAt<SegmentRecord>(directory, offset), directory,
                               directory.subspan(head.bodies_offset), VectorCount(gap_count)),
                       gap_count);
  };
  gaps_ = OffsetTable(head.pages.gaps, directory, page_count_);
  gap_rows_ = sequence_at(head.pages.gap_rows);
  gap_targets_ = sequence_at(head.pages.gap_targets);
}

PageList::PageList(ByteReader& directory, uint32_t row_count)
    : page_count_(directory.Varint(row_count)), rows_(directory, page_count_) {
  CheckIntact(rows_.total() == row_count, "the pages do not hold the block's rows");
  if (directory.Varint(1) == 0) return;
  gaps_ = OffsetTable(directory, page_count_);
  CheckIntact(gaps_.total() / AVQ_MAX_PAGE_ITEMS < page_count_, "the pages have too many items");
  gap_rows_ = IntSequence(directory, directory, gaps_.total());
  gap_targets_ = IntSequence(directory, directory, gaps_.total());
}

AvqPageLayout PageList::Page(uint32_t page) {
  CheckArgument(page < page_count_, "the block has no such page");
  const Extent rows = rows_[page];
  const Extent gaps = gaps_.total() > 0 ? gaps_[page] : Extent{0, 0};
  AvqPageLayout layout = LayoutOf(rows, gaps);
  if (gaps.size() == 0) return layout;
  auto found = items_.find(page);
  if (found == items_.end()) {
    found = items_.emplace(page, DecodeItems(rows, gaps)).first;
    memory_ += sizeof(*found) + MemoryOf(found->second);
  }
  layout.items = found->second.data();
  return layout;
}

std::vector<uint16_t> PageList::DecodeItems(Extent rows, Extent gaps) {
  if (decoded_targets_.empty()) {
    decoded_rows_.resize(kVectorSize);
    decoded_targets_.resize(kVectorSize);
    memory_ += 2 * sizeof(IntVector);
  }
  std::vector<uint16_t> items(rows.size() + gaps.size());
  ItemWriter writer(rows, items);
  for (uint32_t gap = gaps.begin; gap < gaps.end; ++gap) {
    if (decoded_vector_ != gap / kVectorSize) {
      decoded_vector_ = kNoVector;
      gap_rows_.Decode(gap / kVectorSize, decoded_rows_.data());
      gap_targets_.Decode(gap / kVectorSize, decoded_targets_.data());
      decoded_vector_ = gap / kVectorSize;
    }
    writer.AddGap(decoded_rows_[gap % kVectorSize], decoded_targets_[gap % kVectorSize]);
  }
  return items;
}

}  // namespace avq
