// The directory of format 2. Its records have fixed sizes, and are stored as they are in memory, so
// that a fetch goes straight to one column's and parses nothing. Offsets count from the block's
// first byte unless marked.
#ifndef AVQ_CORE_BLOCK_RECORDS_H
#define AVQ_CORE_BLOCK_RECORDS_H

#include "core/block/format.h"
#include "core/codec/segment.h"

namespace avq {

struct PageListRecord {
  uint32_t page_count;
  OffsetLine rows;
  OffsetLine gaps;
  // SegmentRecords, if there are any gaps.
  uint32_t gap_rows;
  uint32_t gap_targets;
};

// Starts the block. A ColumnRecord for each column and a LaneRecord for each lane follow it.
struct BlockRecord {
  void Check() const;

  uint32_t stored_column_count() const { return column_count + kHeaderColumns + part_count; }
  size_t ColumnOffset(uint32_t column) const;
  size_t LaneOffset(uint32_t lane) const;

  uint16_t version;
  uint16_t column_count;
  uint16_t part_count;
  uint16_t lane_count;
  uint32_t row_count;
  uint32_t bodies_offset;
  // The columns' summaries, which only scans read. Their descriptors end where the bodies start.
  uint32_t summaries_offset;
  // These two count from the start of the bodies.
  uint32_t summary_bodies_offset;
  uint32_t bulk_offset;
  PageListRecord pages;
};

struct ColumnRecord {
  static ColumnRecord Of(const ColumnInfo& column, uint32_t details);
  // Checks it too. The parts of a document are not filled in.
  ColumnInfo Info(uint32_t row_count) const;

  int64_t base;
  uint64_t step;
  uint64_t max_offset;
  uint32_t null_count;
  uint32_t dictionary_size;
  uint32_t value_bytes;
  uint32_t details;  // the SegmentRecord of its strings, or its DocumentRecord
  std::array<uint16_t, 3> lanes;
  uint16_t padded_width;
  int16_t length;
  uint8_t alignment;
  uint8_t by_value;
  ColumnForm form;
  NumberKind number_kind;
  uint8_t scale;
  Framing::Kind framing;
};

// The outline follows it.
struct DocumentRecord {
  // Checks the parts, which must come after the column itself, and adds them to it.
  void Describe(uint32_t index, const BlockRecord& block, ColumnInfo& column) const;

  uint16_t first_part;
  uint16_t part_count;
  uint32_t outline_size;
};

struct LaneRecord {
  static LaneRecord Of(const LaneInfo& lane, uint32_t segment);
  // Checks all but the kinds of its sources.
  LaneInfo Info(uint32_t lane_count) const;

  uint32_t kind;
  uint16_t source;
  uint16_t reference;
  uint32_t max;
  uint32_t number;  // a digit's weight, a difference's bias, or else the lane's SegmentRecord
};

static_assert(sizeof(BlockRecord) == 80 && sizeof(ColumnRecord) == 56 && sizeof(LaneRecord) == 16 &&
              sizeof(SegmentRecord) == 36);

inline size_t BlockRecord::ColumnOffset(uint32_t column) const {
  return sizeof(BlockRecord) + column * sizeof(ColumnRecord);
}

inline size_t BlockRecord::LaneOffset(uint32_t lane) const {
  return ColumnOffset(stored_column_count()) + lane * sizeof(LaneRecord);
}

}  // namespace avq

#endif
