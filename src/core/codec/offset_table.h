// Lets a reader go straight to one vector of a coded sequence.
#ifndef AVQ_CORE_CODEC_OFFSET_TABLE_H
#define AVQ_CORE_CODEC_OFFSET_TABLE_H

#include "core/base/bytes.h"
#include "core/base/paged_bytes.h"
#include "core/base/vectors.h"

namespace avq {

// Where each of some consecutive parts begins and ends. Boundaries are stored as fields: their
// distances from a straight line. So equal parts cost nothing, and any one is found without
// decoding others. Format 2 stores this record as it is.
struct OffsetLine {
  // Appends the fields, for parts that have these ends.
  static OffsetLine Fit(Ints ends, ByteWriter& fields);

  size_t FieldsSize(uint32_t part_count) const;
  // The part must exist. The result lies within [0, total].
  Extent Part(const uint8_t* fields, uint32_t part_count, uint32_t part) const;
  Extent Part(PagedBytes& block, uint32_t part_count, uint32_t part) const;

  uint32_t total;
  uint32_t last_begin;
  uint32_t bias;
  uint32_t width;
  uint32_t fields_offset;  // in the block
};

// An OffsetLine with its fields at hand.
class OffsetTable {
 public:
  // The form with varints, which the fields follow.
  static void Write(Ints ends, ByteWriter& out);

  OffsetTable() = default;
  // These point into the bytes.
  OffsetTable(ByteReader& in, uint32_t part_count);
  OffsetTable(const OffsetLine& line, Bytes directory, uint32_t part_count);

  uint32_t total() const { return line_.total; }
  Extent operator[](uint32_t part) const { return line_.Part(fields_, part_count_, part); }

 private:
  OffsetLine line_{};
  const uint8_t* fields_ = nullptr;
  uint32_t part_count_ = 0;
};

}  // namespace avq

#endif
