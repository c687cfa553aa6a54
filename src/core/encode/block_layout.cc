#include "core/encode/block_layout.h"

namespace avq {
namespace {

// Several tables of up to this size share a page, which a fetch then turns to only once.
constexpr size_t kSmallBytes = 2048;

}  // namespace

bool BlockLayout::IsSmall(const SegmentWriter& segment) { return segment.size() <= kSmallBytes; }

OffsetLine BlockLayout::AddOffsets(Ints ends) {
  const uint32_t offset = NextOffset();
  OffsetLine line = OffsetLine::Fit(ends, pool_);
  line.fields_offset = offset;
  return line;
}

uint32_t BlockLayout::Add(std::span<const SegmentWriter> segments, bool resident) {
  AVQ_ASSERT(!segments.empty() && segments.size() <= UINT8_MAX);
  const auto region_for = [&](bool small) {
    if (resident) return kResident;
    return small ? kTables : kBulk;
  };
  const uint32_t first_offset = NextOffset();
  const size_t first = placed_.size();
  const Region chunk_region = region_for(segments.size() == 1 && IsSmall(segments[0]));
  for (const SegmentWriter& segment : segments) {
    const Bytes header = segment.header_bytes();
    const Region region = region_for(header.size() <= kSmallBytes);
    placed_.push_back({pool_.size(),
                       {.chunks = {},
                        .chunks_offset = 0,
                        .header_offset = static_cast<uint32_t>(regions_[region].size()),
                        .header_size = static_cast<uint32_t>(header.size()),
                        .codec = segment.codec(),
                        .stripe_size = static_cast<uint8_t>(segments.size()),
                        .slot = static_cast<uint16_t>(placed_.size() - first)},
                       region,
                       chunk_region});
    pool_.Extend(sizeof(SegmentRecord));
    regions_[region].Append(header);
  }

  ByteWriter& chunks = regions_[chunk_region];
  const size_t start = chunks.size();
  std::vector<uint32_t> ends;
  for (size_t vector = 0; vector < segments[0].chunk_count(); ++vector) {
    for (const SegmentWriter& segment : segments) {
      chunks.Append(segment.Chunk(vector));
      ends.push_back(static_cast<uint32_t>(chunks.size() - start));
    }
  }
  const OffsetLine line = AddOffsets(ends);
  for (Placed& placed : std::span(placed_).subspan(first)) {
    placed.record.chunks = line;
    placed.record.chunks_offset = static_cast<uint32_t>(start);
  }
  return first_offset;
}

uint32_t BlockLayout::AddDocument(const ColumnInfo& column, Bytes outline) {
  const uint32_t offset = NextOffset();
  pool_.Put(DocumentRecord{static_cast<uint16_t>(column.first_part),
                           static_cast<uint16_t>(column.part_count),
                           static_cast<uint32_t>(outline.size())});
  pool_.Append(outline);
  return offset;
}

EncodedBlock BlockLayout::Finish(BlockRecord head, Bytes records) {
  AVQ_ASSERT(sizeof(head) + records.size() == records_size_);
  std::array<uint32_t, kRegionCount> starts{};
  for (size_t region = 1; region < kRegionCount; ++region)
    starts[region] = starts[region - 1] + static_cast<uint32_t>(regions_[region - 1].size());
  head.summaries_offset = NextOffset();
  head.bodies_offset = head.summaries_offset + static_cast<uint32_t>(summary_descriptors_.size());
  head.summary_bodies_offset = starts[kSummaries];
  head.bulk_offset = starts[kBulk];

  EncodedBlock block;
  block.page_count = head.pages.page_count;
  block.directory.Put(head);
  block.directory.Append(records);
  uint8_t* pool = block.directory.Extend(pool_.size());
  std::ranges::copy(pool_.bytes(), pool);
  for (Placed& placed : placed_) {
    placed.record.header_offset += starts[placed.header_region];
    placed.record.chunks_offset += starts[placed.chunk_region];
    Store(pool + placed.place, placed.record);
  }
  block.directory.Append(summary_descriptors_.bytes());
  block.directory.Append(regions_[kResident].bytes());
  block.tables.Append(regions_[kTables].bytes());
  block.tables.Append(regions_[kSummaries].bytes());
  block.bulk = std::move(regions_[kBulk]);
  return block;
}

}  // namespace avq
