#include "core/encode/block_writer.h"

#include "core/base/assert.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

class BlockWriter {
 public:
  explicit BlockWriter(const Draft& draft) : draft_(draft), table_policy_(draft.policy) {
    // Tables are decoded once for a block, not once for each row.
    table_policy_.bits_per_nanosecond /= 4;
  }

  EncodedBlock Write(const PagePlan& pages) {
    block_.page_count = static_cast<uint32_t>(pages.row_ends.size());
    block_.directory.Byte(kFormatVersion);
    block_.directory.Varint(draft_.row_count);
    block_.directory.Varint(draft_.columns.size() - kHeaderColumns);
    pages.Write(table_policy_, block_.directory);
    block_.directory.Varint(draft_.lanes.size());
    for (const DraftLane& lane : draft_.lanes) lane.Write(block_.directory);
    for (const DraftLane& lane : draft_.lanes) {
      if (lane.kind == LaneKind::kStored) Add(EncodeInts(InOrder(lane, low_), draft_.policy));
      if (lane.kind == LaneKind::kLookup) Add(EncodeInts(lane.table, table_policy_));
    }
    for (const DraftColumn& column : draft_.columns) WriteColumn(column);
    return std::move(block_);
  }

 private:
  void Add(const SegmentWriter& segment) { segment.WriteTo(block_.directory, block_.bodies); }

  Ints InOrder(const DraftLane& lane, RowInts& buffer) const {
    if (lane.kind == LaneKind::kZero) {
      buffer.assign(draft_.row_count, 0);
      return buffer;
    }
    if (draft_.order.empty()) return lane.values;
    buffer.resize(draft_.row_count);
    Gather(lane.values.data(), draft_.order.data(), buffer);
    return buffer;
  }

  void WriteColumn(const DraftColumn& column) {
    ColumnInfo info = column;
    RowArray<Bytes> plain;
    std::vector<Strings> vectors;
    if (column.form == ColumnForm::kPlain) {
      vectors = CollectPlainValues(column.plain_values, plain);
      info.value_bytes = static_cast<uint32_t>(TotalSize(plain));
      info.framing = StripValues(column.type, plain);
    }
    for (uint32_t vector = 0; vector < VectorCount(column.dictionary_size); ++vector) {
      vectors.push_back(VectorOf(Strings(column.dictionary), vector));
    }
    info.Write(block_.directory);
    WriteSummaries(column);
    if (!column.has_strings()) return;
    const double min_saving = draft_.policy.bits_per_nanosecond * draft_.row_count / 16;
    Add(EncodeStrings(vectors, static_cast<size_t>(min_saving), draft_.policy));
  }

  // Returns the vectors, which point into `values`.
  std::vector<Strings> CollectPlainValues(const Cells& cells, RowArray<Bytes>& values) const {
    values.reserve(cells.size() - cells.null_count());
    std::vector<Strings> vectors;
    for (uint32_t first = 0; first < cells.size(); first += kVectorSize) {
      const size_t before = values.size();
      for (uint32_t row = first; row < std::min(first + kVectorSize, cells.size()); ++row) {
        const Bytes value = cells[draft_.ArrivalOf(row)];
        if (!value.empty()) values.push_back(value);
      }
      vectors.push_back(Strings(values).subspan(before));
    }
    return vectors;
  }

  // The column's codes in block order, less their low bits if wide. Only NULL has 0 if any row is.
  Ints BoundedCodes(const ColumnInfo& column) {
    const Ints low = InOrder(draft_.lanes[column.low_lane], low_);
    if (!column.is_wide()) return low;
    const Ints high = InOrder(draft_.lanes[column.high_lane], high_);
    const uint32_t shift = column.bounds_shift();
    low_.resize(low.size());
    for (size_t row = 0; row < low.size(); ++row) {
      const uint64_t code = uint64_t{high[row]} << 32 | low[row];
      low_[row] = std::max(static_cast<uint32_t>(code >> shift), code == 0 ? 0U : 1U);
    }
    return low_;
  }

  void WriteSummaries(const ColumnInfo& column) {
    const uint32_t vector_count = VectorCount(draft_.row_count);
    if (vector_count == 1 || column.max_code() == 0) {
      block_.directory.Varint(0);
      return;
    }
    const Ints codes = BoundedCodes(column);
    std::vector<uint32_t> minima(vector_count);
    std::vector<uint32_t> maxima(vector_count);
    std::vector<uint32_t> null_counts(vector_count);
    uint64_t covered = 0;
    for (uint32_t vector = 0; vector < vector_count; ++vector) {
      const Ints part = VectorOf(codes, vector);
      Bounds bounds = ActiveKernels().bounds(part);
      if (column.null_count > 0 && bounds.min == 0) {
        null_counts[vector] =
            static_cast<uint32_t>(part.size()) - ActiveKernels().count_above(part, 0);
        bounds.max = std::max(bounds.max, 1U);
        bounds.min = bounds.max;
        for (const uint32_t code : part)
          bounds.min = std::min(bounds.min, code == 0 ? UINT32_MAX : code);
      }
      // A wide code may have been raised to 1.
      minima[vector] = column.is_wide() && bounds.min == 1 ? 0 : bounds.min;
      maxima[vector] = bounds.max;
      covered += bounds.max - bounds.min;
    }
    // Bounds tell nothing if most vectors span nearly all codes.
    const uint64_t spread = (column.max_code() - column.first_code()) >> column.bounds_shift();
    const bool has_bounds = 10 * covered < 9 * spread * vector_count;
    block_.directory.Varint((has_bounds ? kHasBounds : 0) |
                            (column.null_count > 0 ? kHasNullCounts : 0));
    if (has_bounds) {
      Add(EncodeInts(minima, table_policy_));
      Add(EncodeInts(maxima, table_policy_));
    }
    if (column.null_count > 0) Add(EncodeInts(null_counts, table_policy_));
  }

  const Draft& draft_;
  CodecPolicy table_policy_;
  EncodedBlock block_;
  RowInts low_;
  RowInts high_;
};

}  // namespace

EncodedBlock WriteBlock(const Draft& draft, const PagePlan& pages) {
  AVQ_ASSERT(!pages.row_ends.empty() && pages.row_ends.back() == draft.row_count);
  return BlockWriter(draft).Write(pages);
}

}  // namespace avq
