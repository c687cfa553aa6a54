// Lets a reader go straight to one vector of a coded sequence.
#ifndef AVQ_CORE_CODEC_OFFSET_TABLE_H
#define AVQ_CORE_CODEC_OFFSET_TABLE_H

#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

// Where each of some consecutive parts begins and ends. Boundaries are stored as their distances
// from a straight line, so equal parts cost nothing and any one is found without decoding others.
class OffsetTable {
 public:
  static void Write(Ints ends, ByteWriter& out);

  OffsetTable() = default;
  // Points into the reader's bytes.
  OffsetTable(ByteReader& in, uint32_t part_count);

  uint32_t total() const { return total_; }
  // The part must exist. The result lies within [0, total].
  Extent operator[](uint32_t part) const;

 private:
  uint32_t Begin(uint32_t part) const;

  const uint8_t* distances_ = nullptr;
  uint32_t part_count_ = 0;
  uint32_t total_ = 0;
  uint32_t last_begin_ = 0;
  uint32_t bias_ = 0;
  uint32_t width_ = 0;
};

}  // namespace avq

#endif
