// Decides where a block's segments go. What a fetch of any row needs lies together near the start:
//
//   records | their segments' records | summaries' descriptors | page list | small tables |
//   summaries | the bulk
#ifndef AVQ_CORE_ENCODE_BLOCK_LAYOUT_H
#define AVQ_CORE_ENCODE_BLOCK_LAYOUT_H

#include "core/block/records.h"
#include "core/encode/block_encoder.h"

namespace avq {

// The methods that add a record return its offset in the block.
class BlockLayout {
 public:
  // The counts of columns, parts and lanes must be set.
  explicit BlockLayout(const BlockRecord& head) : records_size_(head.LaneOffset(head.lane_count)) {}

  OffsetLine AddOffsets(Ints ends);
  // For a segment that readers get with the directory.
  uint32_t AddResident(const SegmentWriter& segment) { return Add({&segment, 1}, true); }
  uint32_t AddSegment(const SegmentWriter& segment) { return Add({&segment, 1}, false); }
  // The segments have equally many chunks. Their records follow each other.
  uint32_t AddStripe(std::span<const SegmentWriter> segments) { return Add(segments, false); }
  uint32_t AddDocument(const ColumnInfo& column, Bytes outline);

  ByteWriter& summary_descriptors() { return summary_descriptors_; }
  ByteWriter& summary_bodies() { return regions_[kSummaries]; }
  ByteWriter& bulk() { return regions_[kBulk]; }

  static bool IsSmall(const SegmentWriter& segment);

  // `records` has those of the columns and the lanes.
  EncodedBlock Finish(BlockRecord head, Bytes records);

 private:
  enum Region : uint8_t { kResident, kTables, kSummaries, kBulk, kRegionCount };

  // Its offsets count from the starts of the regions, until those are known.
  struct Placed {
    size_t place;  // in the pool
    SegmentRecord record;
    Region header_region;
    Region chunk_region;
  };

  uint32_t Add(std::span<const SegmentWriter> segments, bool resident);
  uint32_t NextOffset() const { return static_cast<uint32_t>(records_size_ + pool_.size()); }

  size_t records_size_;
  ByteWriter pool_;
  ByteWriter summary_descriptors_;
  std::array<ByteWriter, kRegionCount> regions_;
  std::vector<Placed> placed_;
};

}  // namespace avq

#endif
