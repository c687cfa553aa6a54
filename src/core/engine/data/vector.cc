#include "core/engine/data/vector.h"

#include "core/engine/data/big_decimal.h"
#include "core/engine/dispatch.h"
#include "core/engine/host.h"
#include "core/value/numeric.h"

namespace avq::engine {
namespace {

template <typename T>
void GatherRows(const T* from, Rows rows, T* __restrict to) {
  const size_t count = rows.size();
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i) to[i] = from[rows[i]];
}

}  // namespace

uint64_t Dictionary::NewIdentity() {
  static uint64_t last = 0;
  return ++last;
}

Rows RowsWhere(const int64_t* flags, uint32_t size, uint16_t* room) {
  size_t count = 0;
  for (uint32_t row = 0; row < size; ++row) {
    room[count] = static_cast<uint16_t>(row);
    count += flags[row] != 0 ? 1 : 0;
  }
  return {room, count};
}

void Vector::Start(uint32_t size) {
  AVQ_ASSERT(size <= kVectorSize);
  size_ = size;
  is_decoded_ = true;
  is_constant_ = may_be_toasted_ = has_no_decimals_ = false;
  dictionary_ = nullptr;
  codes_ = nullptr;
  nulls_ = nullptr;
  datums_ = plain_datums_ = nullptr;
  decimals_ = {};
  bounds_.reset();
  if (arena_.used() > 0) arena_.Clear();
}

Datum* Vector::StartDatums(uint32_t size) {
  BorrowDatums(size, datum_room_.get());
  return datum_room_.get();
}

int64_t* Vector::StartDecimals(uint32_t size, uint32_t scale) {
  AVQ_ASSERT(type_.kind == AVQ_KIND_NUMERIC && scale <= kMaxScale);
  Start(size);
  decimals_ = {scaled_room_.get(), scale, nullptr};
  return scaled_room_.get();
}

uint32_t* Vector::StartCodes(uint32_t size, Dictionary& dictionary) {
  BorrowCodes({code_room_.get(), size}, dictionary);
  return code_room_.get();
}

void Vector::BorrowDatums(uint32_t size, const Datum* datums) {
  Start(size);
  datums_ = datums;
}

void Vector::BorrowCodes(Ints codes, Dictionary& dictionary) {
  Start(static_cast<uint32_t>(codes.size()));
  is_decoded_ = false;
  dictionary_ = &dictionary;
  codes_ = codes.data();
}

void Vector::StartConstant(Datum datum, bool is_null) {
  Datum* datums = StartDatums(kVectorSize);
  if (is_null) {
    datum = 0;
    std::fill_n(StartNulls(), kVectorSize, 1);
  } else {
    datum = type_.by_value ? SignExtended(datum, type_.length) : arena_.Copy(type_, datum);
  }
  std::fill_n(datums, kVectorSize, datum);
  // Every form must cover all rows, whatever size it is later asked at.
  if (type_.kind == AVQ_KIND_INTEGER || (type_.kind == AVQ_KIND_NUMERIC && decimals() != nullptr))
    tight_bounds();
  is_constant_ = true;
}

void Vector::Resize(uint32_t size) {
  AVQ_ASSERT(is_constant_ && size <= kVectorSize);
  size_ = size;
}

void Vector::SetNulls(const uint8_t* nulls) {
  nulls_ = nulls;
  if (nulls == nullptr) return;
  AVQ_ASSERT(decimals_.scaled != nullptr || datums_ == datum_room_.get());
  auto* values = decimals_.scaled != nullptr ? reinterpret_cast<Datum*>(scaled_room_.get())
                                             : datum_room_.get();
  Vectorized([=, size = size_] {
    for (uint32_t row = 0; row < size; ++row) values[row] &= Datum{nulls[row]} - 1;
  });
}

void Vector::OwnValues() {
  if (type_.by_value || datums_ == nullptr) return;
  Datum* datums = datum_room_.get();
  AVQ_ASSERT(datums_ == datums);
  for (uint32_t row = 0; row < size_; ++row)
    if (datums[row] != 0) datums[row] = arena_.Copy(type_, datums[row]);
}

void Vector::Decode() {
  Dictionary* dictionary = dictionary_;
  const uint32_t* codes = codes_;
  dictionary->Decode({codes, size_}, *this);
  AVQ_ASSERT(is_decoded_);
  dictionary_ = dictionary;
  codes_ = codes;
}

void Vector::Gather(Vector& from, Rows rows) {
  AVQ_ASSERT(&from != this);
  const auto size = static_cast<uint32_t>(rows.size());
  if (from.dictionary_ != nullptr)
    return GatherRows(from.codes_, rows, StartCodes(size, *from.dictionary_));

  if (from.decimals_.scaled != nullptr) {
    GatherRows(from.decimals_.scaled, rows, StartDecimals(size, from.decimals_.scale));
    if (from.decimals_.drops != nullptr) GatherRows(from.decimals_.drops, rows, StartDrops());
  } else {
    GatherRows(from.datums_, rows, StartDatums(size));
    may_be_toasted_ = from.may_be_toasted_;
  }
  if (from.nulls_ != nullptr) GatherRows(from.nulls_, rows, StartNulls());
  bounds_ = from.bounds_;
}

void Vector::WriteNumerics() {
  Datum* datums = datum_room_.get();
  uint8_t* room = arena_.Allocate(size_ * kMaxNumericSize);
  for (uint32_t row = 0; row < size_; ++row, room += kMaxNumericSize) {
    datums[row] = 0;
    if (IsNull(nulls_, row)) continue;
    const uint32_t drop = decimals_.drops != nullptr ? decimals_.drops[row] : 0;
    WriteNumeric(decimals_.scaled[row], decimals_.scale, decimals_.scale - drop, room);
    datums[row] = AddressDatum(room);
  }
  datums_ = datums;
}

const Datum* Vector::datums() {
  if (Decoded().datums_ == nullptr) WriteNumerics();
  return datums_;
}

const Datum* Vector::plain_datums() {
  const Datum* stored = datums();
  if (!may_be_toasted_) return stored;
  if (plain_datums_ != nullptr) return plain_datums_;

  Datum* plain = plain_room_.get();
  for (uint32_t row = 0; row < size_; ++row) {
    plain[row] = stored[row];
    if (stored[row] == 0 || !IsToasted(stored[row])) continue;
    CheckHost(Host().expand(stored[row], &plain[row]));
    plain[row] = arena_.Copy(type_, plain[row]);
  }
  return plain_datums_ = plain;
}

bool Vector::ParseNumerics() {
  const Datum* plain = plain_datums();
  int64_t* scaled = scaled_room_.get();
  uint8_t* scales = drop_room_.get();
  uint32_t least = kMaxScale;
  uint32_t most = 0;
  for (uint32_t row = 0; row < size_; ++row) {
    ScaledValue value{0, most};
    if (plain[row] != 0) {
      if (!ParseScaled(plain[row], value)) return false;
      least = std::min(least, value.scale);
      most = std::max(most, value.scale);
    }
    scaled[row] = value.scaled;
    scales[row] = static_cast<uint8_t>(value.scale);
  }
  for (uint32_t row = 0; least < most && row < size_; ++row) {
    scales[row] = static_cast<uint8_t>(most - scales[row]);
    if (__builtin_mul_overflow(scaled[row], kPowersOfTen[scales[row]], &scaled[row])) return false;
  }
  decimals_ = {scaled, most, least < most ? scales : nullptr};
  return true;
}

const Decimals* Vector::decimals() {
  AVQ_ASSERT(type_.kind == AVQ_KIND_NUMERIC);
  if (!has_decimals() && !has_no_decimals_) has_no_decimals_ = !ParseNumerics();
  return has_no_decimals_ ? nullptr : &decimals_;
}

Range Vector::tight_bounds() {
  if (is_constant_ && bounds_) return *bounds_;
  const int64_t* values = type_.kind == AVQ_KIND_NUMERIC ? decimals()->scaled : integers();
  const Range found = Vectorized([values, nulls = nulls_, size = size_] {
    int64_t lowest = INT64_MAX;
    int64_t highest = INT64_MIN;
    for (uint32_t row = 0; nulls == nullptr && row < size; ++row) {
      lowest = std::min(lowest, values[row]);
      highest = std::max(highest, values[row]);
    }
    for (uint32_t row = 0; nulls != nullptr && row < size; ++row) {
      const int64_t absent = -int64_t{nulls[row]};
      lowest = std::min(lowest, values[row] | (absent & INT64_MAX));
      highest = std::max(highest, values[row] | (absent & INT64_MIN));
    }
    return Range{lowest, highest};
  });
  bounds_ = found.lowest <= found.highest ? found : Range{0, 0};
  return *bounds_;
}

}  // namespace avq::engine
