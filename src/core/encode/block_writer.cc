#include "core/encode/block_writer.h"
#include "core/block/key_filter.h"
#include "core/encode/block_layout.h"

#include "core/base/assert.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

BlockRecord CountsOf(const Draft& draft) {
  BlockRecord head{};
  const size_t part_count = draft.columns.size() - draft.table_column_count - kHeaderColumns;
  AVQ_ASSERT(part_count <= kMaxParts &&
             draft.lanes.size() <= kMaxLanesPerColumn * draft.columns.size());
  head.version = kFormatVersion;
  head.column_count = static_cast<uint16_t>(draft.table_column_count);
  head.part_count = static_cast<uint16_t>(part_count);
  head.lane_count = static_cast<uint16_t>(draft.lanes.size());
  head.row_count = draft.row_count;
  return head;
}

// A scan of one column reads its whole stripe, so stripes are only as large as it takes to keep a
// row on about 64 pages. Beyond 8 chunks, a stripe's share of a vector would outgrow a page.
size_t StripeSize(size_t segment_count) { return std::clamp<size_t>(segment_count / 64, 1, 8); }

class BlockWriter {
 public:
  explicit BlockWriter(const Draft& draft)
      : draft_(draft), table_policy_(draft.policy), head_(CountsOf(draft)), layout_(head_) {
    // A scan decodes a table once for a block, not once for each row.
    table_policy_.bits_per_nanosecond /= 4;
  }

  EncodedBlock Write(const PagePlan& pages) {
    WritePages(pages);
    const std::vector<uint32_t> segments = WriteLanes();
    ByteWriter records;
    for (const DraftColumn& column : draft_.columns) records.Put(WriteColumn(column));
    for (size_t lane = 0; lane < segments.size(); ++lane)
      records.Put(LaneRecord::Of(draft_.lanes[lane], segments[lane]));
    return layout_.Finish(head_, records.bytes());
  }

 private:
  void WritePages(const PagePlan& pages) {
    head_.pages.page_count = static_cast<uint32_t>(pages.row_ends.size());
    head_.pages.rows = layout_.AddOffsets(pages.row_ends);
    if (pages.gap_rows.empty()) return;
    head_.pages.gaps = layout_.AddOffsets(pages.gap_ends);
    head_.pages.gap_rows = layout_.AddResident(EncodeTable(pages.gap_rows));
    head_.pages.gap_targets = layout_.AddResident(EncodeTable(pages.gap_targets));
  }

  // Each fetch reads an entry, however few they are.
  SegmentWriter EncodeTable(Ints entries) const {
    CodecPolicy policy = table_policy_;
    policy.bits_per_fetch_nanosecond *= draft_.row_count / static_cast<double>(entries.size());
    return EncodeInts(entries, policy);
  }

  // Returns the offsets of the lanes' segments.
  std::vector<uint32_t> WriteLanes() {
    std::vector<uint32_t> offsets(draft_.lanes.size());
    std::vector<SegmentWriter> large;
    std::vector<size_t> large_lanes;
    for (size_t i = 0; i < offsets.size(); ++i) {
      const DraftLane& lane = draft_.lanes[i];
      if (lane.kind == LaneKind::kLookup) offsets[i] = layout_.AddSegment(EncodeTable(lane.table));
      if (lane.kind != LaneKind::kStored) continue;
      SegmentWriter segment = EncodeInts(InOrder(lane, low_), draft_.policy);
      if (BlockLayout::IsSmall(segment)) {
        offsets[i] = layout_.AddSegment(segment);
      } else {
        large.push_back(std::move(segment));
        large_lanes.push_back(i);
      }
    }
    const size_t stripe_size = StripeSize(large.size());
    for (size_t first = 0; first < large.size(); first += stripe_size) {
      const size_t count = std::min(stripe_size, large.size() - first);
      const uint32_t offset = layout_.AddStripe(std::span(large).subspan(first, count));
      for (size_t i = 0; i < count; ++i)
        offsets[large_lanes[first + i]] = offset + static_cast<uint32_t>(i * sizeof(SegmentRecord));
    }
    return offsets;
  }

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

  ColumnRecord WriteColumn(const DraftColumn& column) {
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
    WriteSummaries(column);
    if (column.form == ColumnForm::kDocument)
      return ColumnRecord::Of(info, layout_.AddDocument(column, column.outline));
    if (!column.has_strings()) return ColumnRecord::Of(info, 0);
    const double min_saving = draft_.policy.bits_per_nanosecond * draft_.row_count / 16;
    const SegmentWriter strings =
        EncodeStrings(vectors, static_cast<size_t>(min_saving), draft_.policy);
    return ColumnRecord::Of(info, layout_.AddSegment(strings));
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

  void WriteSummaries(const DraftColumn& column) {
    ByteWriter& descriptors = layout_.summary_descriptors();
    const size_t place = descriptors.size();
    descriptors.Byte(0);
    uint32_t kinds = WriteVectorSummaries(column);
    if (!column.keys.hashes.empty()) {
      KeyFilter::Write(column.keys.hashes, column.keys.bits_per_key, descriptors, layout_.bulk());
      kinds |= kHasKeyFilter;
    }
    descriptors.SetByte(place, kinds);
  }

  void AddSummary(Ints values) {
    CodecPolicy policy = table_policy_;
    policy.bits_per_fetch_nanosecond = 0;
    EncodeInts(values, policy).WriteTo(layout_.summary_descriptors(), layout_.summary_bodies());
  }

  // Returns the kinds that it wrote.
  uint32_t WriteVectorSummaries(const ColumnInfo& column) {
    const uint32_t vector_count = VectorCount(draft_.row_count);
    if (vector_count == 1 || column.max_code() == 0) return 0;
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
    if (has_bounds) {
      AddSummary(minima);
      AddSummary(maxima);
    }
    if (column.null_count > 0) AddSummary(null_counts);
    return (has_bounds ? kHasBounds : 0) | (column.null_count > 0 ? kHasNullCounts : 0);
  }

  const Draft& draft_;
  CodecPolicy table_policy_;
  BlockRecord head_;
  BlockLayout layout_;
  RowInts low_;
  RowInts high_;
};

}  // namespace

EncodedBlock WriteBlock(const Draft& draft, const PagePlan& pages) {
  AVQ_ASSERT(!pages.row_ends.empty() && pages.row_ends.back() == draft.row_count);
  return BlockWriter(draft).Write(pages);
}

}  // namespace avq
