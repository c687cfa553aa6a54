// A block while its encoding is being chosen.
#ifndef AVQ_CORE_ENCODE_DRAFT_H
#define AVQ_CORE_ENCODE_DRAFT_H

#include "core/block/format.h"
#include "core/codec/string_codec.h"
#include "core/encode/keys.h"
#include "core/encode/row_splitter.h"

namespace avq {

// A lane starts as stored. Each step of the encoder may derive it from new stored lanes.
struct DraftLane : LaneInfo {
  RowInts values;               // in arrival order; a column's lanes keep them when derived
  std::vector<uint32_t> table;  // of a lookup
  bool stays_apart = false;     // from differences, pairs and phi
  double cost = 0;              // of a stored lane in arrival order, as in IntChoice
};

struct DraftColumn : ColumnInfo {
  std::vector<Bytes> dictionary;  // sorted strings
  Cells plain_values;
  ScatteredKeys keys;
  std::vector<uint8_t> outline;  // of a document column
};

struct Draft {
  // Returns its number.
  uint32_t AddLane(RowInts values);
  // Also estimates its cost.
  uint32_t AddCostedLane(RowInts values);
  double CostOf(const IntSample& sample) const { return ChooseIntCodec(sample, policy).cost; }
  // What it costs, in bits a row, to make decoding take this much longer.
  double Charge(double nanoseconds) const { return nanoseconds * policy.bits_per_nanosecond; }
  // Those that may be derived from others.
  std::vector<uint32_t> StoredLanes() const;
  // The row that arrived at the place that `row` has in the block.
  uint32_t ArrivalOf(uint32_t row) const { return order.empty() ? row : order[row]; }

  uint32_t row_count = 0;
  uint32_t table_column_count = 0;  // the header columns follow them, and then any parts
  CodecPolicy policy;
  std::vector<DraftColumn> columns;
  std::vector<DraftLane> lanes;
  RowInts order;                      // empty for arrival order
  RowArray<uint64_t> number_scratch;  // reused from one column to the next
};

// Rows spread over the block without a fixed stride, which data could be in step with. They ascend.
std::vector<uint32_t> SampleRows(uint32_t row_count, uint32_t wanted);

}  // namespace avq

#endif
