#include "core/block/vector_reader.h"

#include <numeric>

#include "core/base/assert.h"
#include "core/simd/kernels.h"

namespace avq {

void VectorReader::Attach(Block& block) {
  lanes_.resize(std::max(lanes_.size(), block.lanes_.size()));
  strings_.resize(std::max(strings_.size(), block.columns_.size()));
  for (LaneCache& cache : lanes_) cache.vector = kNoVector;
  for (StringCache& cache : strings_) cache.vector = kNoVector;
  for (PartCache& cache : parts_) cache.vector = kNoVector;
  if (block.stored_column_count() > block.column_count() + kHeaderColumns)
    parts_.resize(std::max(parts_.size(), block.columns_.size()));
  block_ = &block;
}

Ints VectorReader::LaneValues(uint32_t lane, uint32_t vector) {
  AVQ_ASSERT(block_ != nullptr && lane < block_->lanes_.size() && vector < block_->vector_count());
  LaneCache& cache = lanes_[lane];
  if (cache.decoded == nullptr) cache.decoded = std::make_unique_for_overwrite<AlignedVector>();
  const MutableInts values(cache.decoded->values.data(), VectorLength(block_->row_count(), vector));
  if (cache.vector != vector) {
    cache.vector = kNoVector;
    DecodeLane(lane, vector, values);
    cache.vector = vector;
  }
  return values;
}

void VectorReader::DecodeLane(uint32_t lane, uint32_t vector, MutableInts out) {
  const Kernels& kernels = ActiveKernels();
  Block::Lane& info = block_->lanes_[lane];
  const uint32_t* source =
      info.source == kNoLane ? nullptr : LaneValues(info.source, vector).data();
  switch (info.kind) {
    case LaneKind::kZero:
      std::fill(out.begin(), out.end(), 0);
      return;
    case LaneKind::kDigit:
      kernels.digit(source, info.weight, info.max + 1, out);
      return;
    case LaneKind::kLookup:
      Gather(block_->LookupTable(lane).data(), source, out);
      return;
    case LaneKind::kStored:
      info.ints.Decode(vector, out.data());
      break;
    case LaneKind::kDifference:
      kernels.add(source, LaneValues(info.reference, vector).data(), info.bias, out);
      break;
  }
  CheckIntact(kernels.count_above(out, info.max) == 0, "a code is out of range");
}

void VectorReader::Prefetch(uint32_t column, uint32_t row) const {
  block_->ForLaneAndSources(block_->column(column).low_lane, [&](uint32_t lane) {
    if (block_->lanes_[lane].kind == LaneKind::kStored) block_->lanes_[lane].ints.Prefetch(row);
  });
}

uint32_t VectorReader::LaneAt(uint32_t lane, uint32_t row) {
  const Block::Lane& info = block_->lanes_[lane];
  uint32_t value = 0;
  switch (info.kind) {
    case LaneKind::kZero:
      break;
    case LaneKind::kStored:
      value = info.ints.has_random_access() && lanes_[lane].vector != row / kVectorSize
                  ? info.ints.At(row)
                  : LaneValues(lane, row / kVectorSize)[row % kVectorSize];
      break;
    case LaneKind::kDigit:
      value = LaneAt(info.source, row) / info.weight % (info.max + 1);
      break;
    case LaneKind::kLookup:
      value = block_->LookupTable(lane)[LaneAt(info.source, row)];
      break;
    case LaneKind::kDifference:
      value = LaneAt(info.source, row) + LaneAt(info.reference, row) + info.bias;
      break;
  }
  CheckIntact(value <= info.max, "a code is out of range");
  return value;
}

std::span<const uint64_t> VectorReader::WideCodes(uint32_t column, uint32_t vector, uint64_t* out) {
  const ColumnInfo& info = block_->column(column);
  const Ints low = LaneValues(info.low_lane, vector);
  if (info.high_lane == kNoLane) {
    std::copy(low.begin(), low.end(), out);
    return {out, low.size()};
  }
  const Ints high = LaneValues(info.high_lane, vector);
  for (size_t i = 0; i < high.size(); ++i) out[i] = uint64_t{high[i]} << 32 | low[i];
  // Only a code with the highest upper half can be too high.
  const auto highest = static_cast<uint32_t>(info.max_code() >> 32);
  if (highest == 0 || ActiveKernels().count_above(high, highest - 1) > 0)
    CheckIntact(*std::max_element(out, out + high.size()) <= info.max_code(),
                "a code is out of range");
  return {out, low.size()};
}

uint64_t VectorReader::CodeAt(uint32_t column, uint32_t row) {
  AVQ_ASSERT(row < block_->row_count());
  const ColumnInfo& info = block_->column(column);
  uint64_t code = LaneAt(info.low_lane, row);
  if (info.high_lane != kNoLane) {
    code |= uint64_t{LaneAt(info.high_lane, row)} << 32;
    CheckIntact(code <= info.max_code(), "a code is out of range");
  }
  return code;
}

uint32_t VectorReader::CountValues(uint32_t column, uint32_t vector, uint32_t rows) {
  if (block_->column(column).null_count == 0) return rows;
  return ActiveKernels().count_above(Codes(column, vector).first(rows), 0);
}

const VectorReader::StringCache& VectorReader::DecodeStrings(uint32_t column, uint32_t vector,
                                                             Extent wanted) {
  StringCache& cache = strings_[column];
  if (cache.decoded == nullptr) cache.decoded = std::make_unique<StringVector>();
  if (cache.vector != vector || wanted.begin < cache.first ||
      wanted.end > cache.first + cache.decoded->count()) {
    const uint32_t count = CountValues(column, vector, VectorLength(block_->row_count(), vector));
    cache.vector = kNoVector;
    cache.first = block_->columns_[column].strings.Decode(vector, count, wanted, *cache.decoded);
    cache.vector = vector;
  }
  return cache;
}

const StringVector& VectorReader::PlainStrings(uint32_t column, uint32_t vector) {
  AVQ_ASSERT(block_->column(column).form == ColumnForm::kPlain);
  const uint32_t count = CountValues(column, vector, VectorLength(block_->row_count(), vector));
  return *DecodeStrings(column, vector, {0, count}).decoded;
}

void VectorReader::PlainDatums(uint32_t column, uint32_t vector, DatumBuffer& buffer, Datum* out) {
  const ColumnInfo& info = block_->column(column);
  const StringVector& strings = PlainStrings(column, vector);
  uint32_t left = strings.count();
  RestoreValues(info.type, info.framing, strings, {0, left}, info.value_bytes, buffer, out);
  if (info.null_count == 0) return;
  const Ints codes = Codes(column, vector);
  for (size_t row = codes.size(); row-- > 0;) out[row] = codes[row] != 0 ? out[--left] : 0;
}

void VectorReader::PlainDatumsOf(uint32_t column, uint32_t vector, std::span<const uint16_t> rows,
                                 DatumBuffer& buffer, Datum* out) {
  const ColumnInfo& info = block_->column(column);
  const uint32_t* codes = info.null_count > 0 ? Codes(column, vector).data() : nullptr;
  if (picked_ == nullptr) picked_ = std::make_unique<StringVector>();
  picked_->Clear();
  for (const uint32_t row : rows) {
    if (codes != nullptr && codes[row] == 0) continue;
    const uint32_t index = CountValues(column, vector, row);
    const StringCache& cache = DecodeStrings(column, vector, {index, index + 1});
    const Bytes string = (*cache.decoded)[index - cache.first];
    std::ranges::copy(string, picked_->Room(string.size()));
    picked_->Add(string.size());
  }
  std::array<Datum, kVectorSize> datums;
  RestoreValues(info.type, info.framing, *picked_, {0, picked_->count()}, info.value_bytes, buffer,
                datums.data());
  const Datum* next = datums.data();
  for (const uint32_t row : rows) out[row] = codes != nullptr && codes[row] == 0 ? 0 : *next++;
}

void VectorReader::Datums(uint32_t column, uint32_t vector, DatumBuffer& buffer, Datum* out) {
  const ColumnInfo& info = block_->column(column);
  if (info.form == ColumnForm::kPlain) {
    PlainDatums(column, vector, buffer, out);
    return;
  }
  if (info.form == ColumnForm::kDocument) {
    std::array<uint16_t, kVectorSize> rows;
    std::iota(rows.begin(), rows.end(), 0);
    Documents(column, vector, {rows.data(), VectorLength(block_->row_count(), vector)}, buffer,
              out);
    return;
  }
  const bool computes_fast =
      info.form == ColumnForm::kRange && info.range.kind == NumberKind::kInteger;
  if (!computes_fast && block_->HasDatumTable(column)) {
    const Datum* datums = block_->DatumsByCode(column).data();
    for (const uint32_t code : Codes(column, vector)) *out++ = datums[code];
    return;
  }
  const uint32_t* drops =
      info.scale_lane == kNoLane ? nullptr : LaneValues(info.scale_lane, vector).data();
  if (info.is_wide()) {
    std::array<uint64_t, kVectorSize> codes;
    block_->ToDatums(column, WideCodes(column, vector, codes.data()), drops, buffer, out);
  } else {
    block_->ToDatums(column, Codes(column, vector), drops, buffer, out);
  }
}

bool VectorReader::DatumAt(uint32_t column, uint32_t row, DatumBuffer& buffer, Datum& datum) {
  const ColumnInfo& info = block_->column(column);
  const uint32_t vector = row / kVectorSize;
  const bool plain = info.form == ColumnForm::kPlain;
  // This comes first so that the row's code is read from the same decoded vector as the count.
  const uint32_t index = plain ? CountValues(column, vector, row % kVectorSize) : 0;
  const uint64_t code = CodeAt(column, row);
  datum = 0;
  if (code < info.first_code()) return false;
  if (info.form == ColumnForm::kDocument) {
    datum = DocumentAt(column, row, buffer);
  } else if (plain) {
    const StringCache& cache = DecodeStrings(column, vector, {index, index + 1});
    const Extent wanted{index - cache.first, index - cache.first + 1};
    RestoreValues(info.type, info.framing, *cache.decoded, wanted, info.value_bytes, buffer,
                  &datum);
  } else {
    const uint32_t drop = info.scale_lane == kNoLane ? 0 : LaneAt(info.scale_lane, row);
    block_->ToDatums(column, std::span(&code, 1), &drop, buffer, &datum);
  }
  return true;
}

}  // namespace avq
