#include "core/block/block.h"

#include "core/base/assert.h"
#include "core/simd/kernels.h"

namespace avq {

Block::Block(Bytes bytes, size_t directory_size) : bytes_(bytes) {
  CheckIntact(directory_size <= bytes.size() && bytes.size() <= UINT32_MAX,
              "a block has an impossible size");
  ByteReader directory(bytes.first(directory_size));
  ByteReader bodies(bytes.subspan(directory_size));
  const uint32_t version = directory.Byte();
  if (version > kFormatVersion) Fail(AVQ_NEWER_FORMAT, "the block has a newer format version");
  CheckIntact(version == kFormatVersion, "a block has no format version");
  row_count_ = directory.Varint(AVQ_MAX_BLOCK_ROWS);
  CheckIntact(row_count_ > 0, "a block has no rows");
  columns_.resize(directory.Varint(kMaxColumns) + kHeaderColumns);
  pages_ = PageList(directory, row_count_);
  ReadLanes(directory, bodies);
  for (Column& column : columns_) ReadColumn(directory, bodies, column);
  CheckIntact(directory.rest().empty() && bodies.rest().empty(), "a block has bytes left over");
  for (const uint32_t index : {xmin_column(), attribute_count_column()}) {
    const Column& header = columns_[index];
    CheckIntact(header.type.by_value && header.null_count == 0, "the row headers are malformed");
  }
}

void Block::ReadLanes(ByteReader& directory, ByteReader& bodies) {
  // A column has up to three lanes, and each may bring a difference and a lookup's source.
  constexpr uint32_t kMaxLanesPerColumn = 10;
  lanes_.resize(directory.Varint(kMaxLanesPerColumn * static_cast<uint32_t>(columns_.size())));
  for (Lane& lane : lanes_) static_cast<LaneInfo&>(lane) = LaneInfo::Read(directory);
  for (Lane& lane : lanes_) {
    const auto check_source = [&](uint32_t source) {
      CheckIntact(source < lanes_.size() && lanes_[source].kind < lane.kind &&
                      lanes_[source].kind != LaneKind::kZero,
                  "a lane has an impossible source");
    };
    if (lane.kind > LaneKind::kStored) check_source(lane.source);
    if (lane.kind == LaneKind::kDifference) check_source(lane.reference);
    if (lane.kind == LaneKind::kStored) lane.ints = IntSequence(directory, bodies, row_count_);
    if (lane.kind == LaneKind::kLookup) {
      CheckIntact(lanes_[lane.source].max < row_count_, "a table has more entries than rows");
      lane.ints = IntSequence(directory, bodies, lanes_[lane.source].max + 1);
    }
  }
}

void Block::ReadColumn(ByteReader& directory, ByteReader& bodies, Column& column) const {
  static_cast<ColumnInfo&>(column) = ColumnInfo::Read(directory, row_count_);
  const auto check_lane = [&](uint32_t lane, uint64_t most) {
    CheckIntact(lane == kNoLane || (lane < lanes_.size() && lanes_[lane].max <= most),
                "a column has an impossible lane");
  };
  check_lane(column.low_lane, column.max_code());
  check_lane(column.high_lane, column.max_code() >> 32);
  check_lane(column.scale_lane, column.range.scale);

  const uint32_t summaries = directory.Varint(kHasBounds | kHasNullCounts);
  if ((summaries & kHasBounds) != 0) {
    column.minima = IntSequence(directory, bodies, vector_count());
    column.maxima = IntSequence(directory, bodies, vector_count());
  }
  if ((summaries & kHasNullCounts) != 0) {
    column.null_counts = IntSequence(directory, bodies, vector_count());
  }
  if (column.has_strings()) {
    const bool plain = column.form == ColumnForm::kPlain;
    column.strings =
        StringSequence(directory, bodies, VectorCount(plain ? row_count_ : column.dictionary_size));
  }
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
