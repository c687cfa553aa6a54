// Reads the lanes of a few neighbouring rows straight from a block's pages.
#ifndef AVQ_CORE_BLOCK_LANE_FETCHER_H
#define AVQ_CORE_BLOCK_LANE_FETCHER_H

#include "core/block/records.h"
#include "core/codec/int_codec.h"

namespace avq {

// A segment on pages.
class PagedSegment {
 public:
  PagedSegment(PagedBytes& bytes, const BlockRecord& head, uint32_t record_offset,
               uint32_t vector_count)
      : bytes_(bytes),
        record_(bytes.Get<SegmentRecord>(record_offset)),
        bodies_offset_(head.bodies_offset),
        part_count_(record_.PartCount(vector_count)) {}

  CodecId codec() const { return record_.codec; }
  PagedSpan Header() const {
    return {bytes_, bodies_offset_ + record_.header_offset, record_.header_size};
  }
  PagedSpan Chunk(uint32_t vector) const {
    const Extent part = record_.chunks.Part(bytes_, part_count_, record_.PartOfVector(vector));
    return {bytes_, bodies_offset_ + record_.chunks_offset + part.begin, part.size()};
  }

  // For integers, of which it has `length`. Those wanted are at least one, in any of its vectors.
  void FetchInts(uint32_t length, Extent wanted, uint32_t* out) const;
  // If it is the first of a stripe, lets the cache misses of all its segments overlap.
  void PrefetchStripe(uint32_t length, uint32_t index) const;

 private:
  PagedBytes& bytes_;
  SegmentRecord record_;
  size_t bodies_offset_;
  uint32_t part_count_;
};

// Decodes each lane once for the rows at hand, however many columns share it.
class LaneFetcher {
 public:
  // Keeps the references.
  LaneFetcher(PagedBytes& bytes, const BlockRecord& head) : bytes_(bytes), head_(head) {}

  // The rows are at least one, and lie in one vector. `wants_most` says that most lanes will be
  // read.
  void MoveTo(Extent rows, bool wants_most);

  // A value for each row, valid until the next call. One above `most` counts as corruption.
  const uint32_t* Values(uint32_t lane, uint64_t most);

  // Of a lane that is stored or zero, for the rows' whole vector.
  Ints WholeVector(uint32_t lane, IntVector& room);

 private:
  // What is known of a lane, if `move` is the current one.
  struct Known {
    uint64_t move = 0;
    uint32_t place = 0;  // of its values in the pool
    uint32_t max = 0;
    LaneKind kind = LaneKind::kZero;
  };

  LaneRecord RecordOf(uint32_t lane);
  // `user` is the lane that derives from it, if any.
  Known Fetch(uint32_t lane, const LaneInfo* user);
  void LookUp(const PagedSegment& table, uint32_t length, const uint32_t* indexes,
              uint32_t* out) const;

  PagedBytes& bytes_;
  const BlockRecord& head_;
  Extent rows_{0, 0};
  bool wants_most_ = false;
  uint64_t move_ = 0;
  std::vector<Known> known_;
  std::vector<uint32_t> pool_;
  uint32_t pool_used_ = 0;
};

}  // namespace avq

#endif
