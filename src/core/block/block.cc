#include "core/block/block.h"

#include "core/base/assert.h"
#include "core/simd/kernels.h"

namespace avq {

Block::Block(Bytes bytes, size_t directory_size) : bytes_(bytes) {
  CheckIntact(directory_size > 0 && directory_size <= bytes.size() && bytes.size() <= UINT32_MAX,
              "a block has an impossible size");
  if (bytes[0] > kFormatVersion) Fail(AVQ_NEWER_FORMAT, "the block has a newer format version");
  if (bytes[0] == 1) {
    ReadFormat1(directory_size);
  } else {
    ReadFormat2(bytes.first(directory_size));
  }
  for (const Column& column : columns_) CheckLanes(column);
  for (const Column& part : std::span(columns_).subspan(column_count_ + kHeaderColumns))
    part.CheckAsPart();
  for (const uint32_t index : {xmin_column(), attribute_count_column()}) {
    const Column& header = columns_[index];
    CheckIntact(header.type.by_value && header.null_count == 0, "the row headers are malformed");
  }
}

void Block::ReadFormat2(Bytes directory) {
  const auto head = RecordAt<BlockRecord>(directory, 0);
  head.Check();
  CheckIntact(head.bodies_offset <= directory.size() &&
                  head.LaneOffset(head.lane_count) <= head.bodies_offset,
              "a block has an impossible size");
  const Bytes bodies = bytes_.subspan(head.bodies_offset);
  const auto segment_at = [&](uint32_t offset, uint32_t vector_count) {
    return Segment(RecordAt<SegmentRecord>(directory, offset), directory, bodies, vector_count);
  };
  row_count_ = head.row_count;
  column_count_ = head.column_count;
  pages_ = PageList(head, directory);

  const auto lane_record = [&](uint32_t lane) {
    return RecordAt<LaneRecord>(directory, head.LaneOffset(lane));
  };
  lanes_.resize(head.lane_count);
  for (uint32_t i = 0; i < head.lane_count; ++i)
    static_cast<LaneInfo&>(lanes_[i]) = lane_record(i).Info(head.lane_count);
  for (uint32_t i = 0; i < head.lane_count; ++i) {
    const uint32_t length = CheckedLength(lanes_[i]);
    if (length == 0) continue;
    lanes_[i].ints = IntSequence(segment_at(lane_record(i).number, VectorCount(length)), length);
  }

  columns_.resize(head.stored_column_count());
  for (uint32_t i = 0; i < columns_.size(); ++i) {
    Column& column = columns_[i];
    const auto record = RecordAt<ColumnRecord>(directory, head.ColumnOffset(i));
    static_cast<ColumnInfo&>(column) = record.Info(row_count_);
    if (column.has_strings())
      column.strings =
          StringSequence(segment_at(record.details, column.string_vector_count(row_count_)));
    if (column.form != ColumnForm::kDocument) continue;
    const auto document = RecordAt<DocumentRecord>(directory, record.details);
    document.Describe(i, head, column);
    column.outline =
        Outline(PartOf(directory, record.details + sizeof(document), document.outline_size),
                column.part_count);
  }
  ReadAllSummaries(head, directory, bodies);
}

void Block::ReadAllSummaries(const BlockRecord& head, Bytes directory, Bytes bodies) {
  ByteReader descriptors(
      PartOf(directory, head.summaries_offset, head.bodies_offset - head.summaries_offset));
  ByteReader summaries(
      PartOf(bodies, head.summary_bodies_offset, head.bulk_offset - head.summary_bodies_offset));
  for (Column& column : columns_) {
    const uint32_t kinds = descriptors.Varint(kHasBounds | kHasNullCounts | kHasKeyFilter);
    ReadSummaries(kinds, descriptors, summaries, column);
    if ((kinds & kHasKeyFilter) != 0)
      column.key_filter = KeyFilter(descriptors, bodies.subspan(head.bulk_offset));
  }
  CheckIntact(descriptors.rest().empty() && summaries.rest().empty(),
              "a block has bytes left over");
}

void Block::ReadSummaries(uint32_t kinds, ByteReader& directory, ByteReader& bodies,
                          Column& column) const {
  const Bytes before = bodies.rest();
  if ((kinds & kHasBounds) != 0) {
    column.minima = IntSequence(directory, bodies, vector_count());
    column.maxima = IntSequence(directory, bodies, vector_count());
  }
  if ((kinds & kHasNullCounts) != 0) {
    column.null_counts = IntSequence(directory, bodies, vector_count());
  }
  column.summary_bytes = before.first(before.size() - bodies.rest().size());
}

uint32_t Block::CheckedLength(const Lane& lane) const {
  const auto check_source = [&](uint32_t source) {
    CheckIntact(source < lanes_.size(), "a lane has an impossible source");
    lane.CheckSource(lanes_[source].kind);
  };
  if (lane.kind > LaneKind::kStored) check_source(lane.source);
  if (lane.kind == LaneKind::kDifference) check_source(lane.reference);
  if (lane.kind != LaneKind::kLookup) return lane.kind == LaneKind::kStored ? row_count_ : 0;
  CheckIntact(lanes_[lane.source].max < row_count_, "a table has more entries than rows");
  return lanes_[lane.source].max + 1;
}

void Block::CheckLanes(const Column& column) const {
  const auto check_lane = [&](uint32_t lane, uint64_t most) {
    CheckIntact(lane == kNoLane || (lane < lanes_.size() && lanes_[lane].max <= most),
                "a column has an impossible lane");
  };
  check_lane(column.low_lane, column.max_code());
  check_lane(column.high_lane, column.max_code() >> 32);
  check_lane(column.scale_lane, column.range.scale);
}

size_t Block::memory() const {
  size_t size = sizeof(*this) + pages_.memory() + MemoryOf(lanes_) + MemoryOf(columns_);
  for (const Lane& lane : lanes_) size += lane.ints.memory() + MemoryOf(lane.table);
  for (const Column& column : columns_) {
    size += column.strings.memory() + MemoryOf(column.summaries) + MemoryOf(column.datums_by_code) +
            column.range_values.memory();
    if (column.dictionary != nullptr) size += column.dictionary->memory();
  }
  return size;
}

size_t Block::ReadingMemory(uint32_t column) const {
  const Column& info = columns_[column];
  // A reader has a vector of datums and null flags for the column, and one of codes for each lane.
  size_t size = kVectorSize * (sizeof(Datum) + sizeof(bool));
  for (const uint32_t root : info.lanes()) {
    ForLaneAndSources(root, [&](uint32_t lane) {
      size += sizeof(IntVector);
      if (lanes_[lane].kind == LaneKind::kLookup)
        size += lanes_[lane].ints.length() * sizeof(uint32_t);
    });
  }
  if (info.form == ColumnForm::kDocument) {
    for (uint32_t part = 0; part < info.part_count; ++part)
      size += ReadingMemory(info.first_part + part);
    return size + info.outline.total() / vector_count();
  }
  // Plain values are decoded a vector at a time, as strings and then as datums. A dictionary
  // stays decoded, with a datum for each entry in it and in the table by code.
  return size + (info.form == ColumnForm::kPlain
                     ? 2 * size_t{info.value_bytes} / vector_count()
                     : info.value_bytes + 2 * sizeof(Datum) * info.dictionary_size);
}

Ints Block::LookupTable(uint32_t lane) {
  AVQ_ASSERT(lanes_[lane].kind == LaneKind::kLookup);
  Lane& lookup = lanes_[lane];
  if (lookup.table.empty()) {
    std::vector<uint32_t> table = lookup.ints.DecodeAll();
    CheckIntact(ActiveKernels().bounds(table).max <= lookup.max, "a code is out of range");
    lookup.table = std::move(table);
  }
  return lookup.table;
}

std::span<const VectorSummary> Block::Summaries(uint32_t column) {
  Column& info = columns_[column];
  if (!info.summaries.empty()) return info.summaries;
  const std::vector<uint32_t> minima = info.minima.DecodeAll();
  const std::vector<uint32_t> maxima = info.maxima.DecodeAll();
  const std::vector<uint32_t> null_counts = info.null_counts.DecodeAll();
  const uint32_t shift = info.bounds_shift();
  std::vector<VectorSummary> summaries(vector_count());
  for (uint32_t vector = 0; vector < summaries.size(); ++vector) {
    VectorSummary& summary = summaries[vector];
    const uint32_t rows = VectorLength(row_count_, vector);
    // Counts are left out where the block's own count implies them.
    summary = {info.first_code(), info.max_code(),
               null_counts.empty() ? std::min(info.null_count, rows) : null_counts[vector]};
    CheckIntact(summary.null_count <= rows, "a vector has more NULLs than rows");
    if (minima.empty()) continue;
    summary.max_code =
        std::min(summary.max_code, uint64_t{maxima[vector]} << shift | LowMask(shift));
    summary.min_code = std::max(summary.min_code, uint64_t{minima[vector]} << shift);
    CheckIntact(summary.min_code <= summary.max_code, "a vector has impossible bounds");
  }
  info.summaries = std::move(summaries);
  return info.summaries;
}

}  // namespace avq
