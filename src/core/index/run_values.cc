#include "core/index/run_values.h"

#include "core/codec/packing.h"
#include "core/value/numeric.h"
#include "core/value/varlena.h"

namespace avq {
namespace {

// Any other form is that of numerics, whose scale it gives after these.
constexpr uint32_t kStringsForm = 0;
constexpr uint32_t kFirstNumericForm = 1;

// A varlena's header is left out of its string, which keeps common prefixes whole.
enum HeaderKind : uint32_t { kShort = 0, kLong = 1, kCompressed = 2 };

HeaderKind KindOf(Bytes varlena) {
  if ((varlena[0] & 1) != 0) return kShort;
  return (varlena[0] & 2) != 0 ? kCompressed : kLong;
}

size_t HeaderSize(const AvqColumnType& type, uint32_t kind) {
  if (type.length != AVQ_LENGTH_VARLENA) return 0;
  return kind == kShort ? 1 : 4;
}

Bytes StringOf(const AvqColumnType& type, Datum datum) {
  if (datum == 0) return {};
  const Bytes value = BytesOfDatum(type, datum);
  return value.subspan(HeaderSize(type, KindOf(value)));
}

size_t WriteStrings(const AvqColumnType& type, Datum reference, std::span<const Datum> values,
                    ByteWriter& out) {
  IntVector kinds;
  IntVector shared;
  IntVector lengths;
  ByteWriter remainders;
  size_t room = 0;
  Bytes previous = StringOf(type, reference);
  for (size_t i = 0; i < values.size(); ++i) {
    const Bytes value = BytesOfDatum(type, values[i]);
    kinds[i] = KindOf(value);
    const Bytes string = value.subspan(HeaderSize(type, kinds[i]));
    shared[i] = static_cast<uint32_t>(std::ranges::mismatch(string, previous).in1 - string.begin());
    lengths[i] = static_cast<uint32_t>(string.size());
    remainders.Append(string.subspan(shared[i]));
    room += ValueRoom::SpaceFor(value.size());
    previous = string;
  }
  if (type.length == AVQ_LENGTH_VARLENA) WritePacked({kinds.data(), values.size()}, out);
  if (type.length < 0) WritePacked({lengths.data(), values.size()}, out);
  WritePacked({shared.data(), values.size()}, out);
  out.Append(remainders.bytes());
  return room;
}

void RestoreHeader(uint32_t kind, size_t size, uint8_t* value) {
  if (kind == kShort) {
    CheckIntact(size <= kMaxShortVarlena, "a value is too long for its header");
    value[0] = ShortHeader(size);
  } else {
    CheckIntact(kind == kLong || size >= 8, "a compressed value is too short");
    Store(value, static_cast<uint32_t>(size << 2 | (kind == kLong ? 0 : 2)));
  }
}

void ReadStrings(const AvqColumnType& type, Datum reference, ByteReader& in, ValueRoom& room,
                 std::span<Datum> out) {
  IntVector kinds;
  IntVector shared;
  IntVector lengths;
  const bool is_varlena = type.length == AVQ_LENGTH_VARLENA;
  if (is_varlena) ReadPacked(in, {kinds.data(), out.size()});
  if (type.length < 0) ReadPacked(in, {lengths.data(), out.size()});
  ReadPacked(in, {shared.data(), out.size()});

  Bytes previous = StringOf(type, reference);
  for (size_t i = 0; i < out.size(); ++i) {
    const size_t length = type.length < 0 ? lengths[i] : type.length;
    CheckIntact(shared[i] <= std::min(length, previous.size()), "a shared prefix is too long");
    const Bytes remainder = in.Take(length - shared[i]);
    const size_t header = is_varlena ? HeaderSize(type, kinds[i]) : 0;
    uint8_t* value = room.Take(header + length);
    uint8_t* string = value + header;
    if (shared[i] > 0) CopyWithSlack(string, previous.data(), shared[i]);
    CopyWithSlack(string + shared[i], remainder.data(), remainder.size());
    if (is_varlena) RestoreHeader(kinds[i], header + length, value);
    CheckIntact(type.length != AVQ_LENGTH_CSTRING || (length > 0 && string[length - 1] == 0),
                "a C string has no end");
    out[i] = AddressDatum(value);
    previous = {string, length};
  }
}

// Succeeds if the values are numerics of one display scale. Whatever passes is restored exactly.
bool ParseNumerics(const AvqColumnType& type, std::span<const Datum> values, uint32_t& scale,
                   IntegerVector& scaled) {
  if (type.length != AVQ_LENGTH_VARLENA || type.hint != AVQ_HINT_NUMERIC) return false;
  for (size_t i = 0; i < values.size(); ++i) {
    const Bytes value = BytesOfDatum(type, values[i]);
    if (value.size() < 3 || value.size() > kMaxNumericSize) return false;
    std::array<uint8_t, kMaxNumericSize + AVQ_READ_SLACK> padded{};
    std::ranges::copy(value, padded.begin());
    if (i == 0) scale = DisplayScale(value);
    if (scale > kMaxScale || DisplayScale(value) != scale ||
        !ParseNumeric({padded.data(), value.size()}, scale, scaled[i])) {
      return false;
    }
  }
  return true;
}

void ReadNumerics(uint32_t scale, ByteReader& in, ValueRoom& room, std::span<Datum> out) {
  IntegerVector scaled;
  ReadDigits(in, 0, {scaled.data(), out.size()});
  for (size_t i = 0; i < out.size(); ++i) {
    uint8_t* value = room.Take(kMaxNumericSize);
    WriteNumeric(scaled[i], scale, scale, value);
    out[i] = AddressDatum(value);
  }
}

}  // namespace

size_t WriteValues(const AvqColumnType& type, Datum reference, std::span<const Datum> values,
                   ByteWriter& out) {
  if (type.by_value) {
    WriteDigits({reinterpret_cast<const int64_t*>(values.data()), values.size()},
                static_cast<int64_t>(reference), out);
    return 0;
  }
  IntegerVector scaled;
  uint32_t scale = 0;
  if (!ParseNumerics(type, values, scale, scaled)) {
    out.Varint(kStringsForm);
    return WriteStrings(type, reference, values, out);
  }
  out.Varint(kFirstNumericForm + scale);
  WriteDigits({scaled.data(), values.size()}, 0, out);
  return values.size() * kMaxNumericSize;
}

void ReadValues(const AvqColumnType& type, Datum reference, ByteReader& in, ValueRoom& room,
                std::span<Datum> out) {
  if (type.by_value) {
    ReadDigits(in, static_cast<int64_t>(reference),
               {reinterpret_cast<int64_t*>(out.data()), out.size()});
    return;
  }
  const uint32_t form =
      in.Varint(type.length == AVQ_LENGTH_VARLENA ? kFirstNumericForm + kMaxScale : kStringsForm);
  if (form == kStringsForm) {
    ReadStrings(type, reference, in, room, out);
  } else {
    ReadNumerics(form - kFirstNumericForm, in, room, out);
  }
}

}  // namespace avq
