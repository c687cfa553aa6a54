#include "core/query/numbers.h"

#include <cstring>

#include "core/value/varlena.h"

namespace avq {

std::optional<Decimal> DecimalOfDatum(Datum datum, AvqNumberType type) {
  if (type == AVQ_INT2) return Decimal{static_cast<int16_t>(datum), 0};
  if (type == AVQ_INT4) return Decimal{static_cast<int32_t>(datum), 0};
  if (type == AVQ_INT8) return Decimal{static_cast<int64_t>(datum), 0};

  const auto* bytes = reinterpret_cast<const uint8_t*>(datum);
  const bool is_short = (bytes[0] & 1) != 0;
  if (bytes[0] == 1 || (bytes[0] & 3) == 2) return std::nullopt;
  const size_t size = is_short ? bytes[0] >> 1 : (Load<uint32_t>(bytes) >> 2) - 3;
  if (size < 3 || size > kMaxNumericSize) return std::nullopt;

  std::array<uint8_t, kMaxNumericSize + AVQ_READ_SLACK> stored{ShortHeader(size)};
  std::memcpy(&stored[1], bytes + (is_short ? 1 : 4), size - 1);
  const Bytes value(stored.data(), size);
  Decimal decimal{0, DisplayScale(value)};
  if (decimal.scale > kMaxScale || !ParseNumeric(value, decimal.scale, decimal.scaled))
    return std::nullopt;
  return decimal;
}

bool NumberColumn::ReadRange(Reader& reader, Numbers& out) const {
  const ColumnInfo& info = reader.column(column_);
  const NumberKind wanted = type_ == AVQ_NUMERIC ? NumberKind::kNumeric : NumberKind::kInteger;
  if (info.form != ColumnForm::kRange || info.range.kind != wanted || IsFloat(type_) ||
      info.scale_lane != kNoLane) {
    return false;
  }

  const auto base = static_cast<uint64_t>(info.range.At(0 - uint64_t{info.first_code()}));
  const uint32_t count = reader.row_count();
  RowMask outliers{};
  reader.WithCodes(column_, [&]<typename Code>(const Code* codes) {
    if (info.dictionary_size > 0) {
      outliers = avq_mask_of_range(0, count);
      Intersect(outliers, SelectCodes(codes, info.first_dictionary_code(), info.max_code()));
    }
    if constexpr (sizeof(Code) == sizeof(uint32_t)) {
      ActiveQueryKernels().widen({codes, count}, base, info.range.step, out.values.data());
    } else {
      for (uint32_t row = 0; row < count; ++row)
        out.values[row] = base + codes[row] * info.range.step;
    }
  });
  out.scale = info.range.scale;
  out.lowest = info.range.base;
  out.highest = info.range.At(info.range.max_offset);
  return IsEmpty(outliers);
}

void NumberColumn::ReadByValue(Reader& reader, Numbers& out) const {
  reader.Datums(column_, out.values.data());
  out.scale = 0;
  if (type_ == AVQ_FLOAT4) {
    for (uint32_t row = 0; row < reader.row_count(); ++row)
      out.SetFloat(row, FloatOfDatum(out.values[row], type_));
  } else if (type_ != AVQ_FLOAT8) {
    const std::span values(reinterpret_cast<const int64_t*>(out.values.data()), reader.row_count());
    const auto [lowest, highest] = std::ranges::minmax(values);
    out.lowest = lowest;
    out.highest = highest;
  }
}

void NumberColumn::ParseDictionary(Reader& reader) {
  const std::span<const Datum> datums = reader.DatumsByCode(column_);
  const uint32_t first = reader.column(column_).first_code();
  scaled_by_code_.assign(datums.size(), 0);
  dictionary_scale_ = 0;
  for (size_t code = first; code < datums.size(); ++code) {
    const std::optional<Decimal> decimal = DecimalOfDatum(datums[code], AVQ_NUMERIC);
    if (!decimal || (code > first && decimal->scale != dictionary_scale_)) {
      scaled_by_code_.clear();
      return;
    }
    scaled_by_code_[code] = decimal->scaled;
    dictionary_scale_ = decimal->scale;
  }
  dictionary_bounds_ = std::ranges::minmax(scaled_by_code_);
}

bool NumberColumn::ReadNumericDictionary(Reader& reader, Numbers& out) {
  if (reader.column(column_).form != ColumnForm::kDictionary) return false;
  if (parsed_generation_ != reader.generation()) ParseDictionary(reader);
  parsed_generation_ = reader.generation();
  if (scaled_by_code_.empty()) return false;

  std::ranges::transform(reader.Codes(column_), out.values.begin(),
                         [&](uint32_t code) { return scaled_by_code_[code]; });
  out.scale = dictionary_scale_;
  out.lowest = dictionary_bounds_.min;
  out.highest = dictionary_bounds_.max;
  return true;
}

bool NumberColumn::Read(Reader& reader, Numbers& out) {
  out.type = type_;
  if (ReadRange(reader, out)) return true;
  if (type_ == AVQ_NUMERIC) return ReadNumericDictionary(reader, out);
  ReadByValue(reader, out);
  return true;
}

}  // namespace avq
