#include "core/value/framing.h"

#include "core/value/varlena.h"

namespace avq {
namespace {

size_t PaddingUnits(Framing::Kind kind, Bytes text) {
  if (kind == Framing::kPaddedBytes) return text.size();
  return std::count_if(text.begin(), text.end(),
                       [](uint8_t byte) { return (byte & 0xC0) != 0x80; });
}

size_t BlanksAfter(Framing framing, Bytes string) {
  if (framing.kind < Framing::kPaddedBytes) return 0;
  const size_t units = PaddingUnits(framing.kind, string);
  CheckIntact(units <= framing.width, "a string is longer than its padded width");
  return framing.width - units;
}

bool IsWholeValue(const AvqColumnType& type, Bytes bytes) {
  if (bytes.empty()) return false;
  if (type.length == AVQ_LENGTH_VARLENA) return VarlenaSize(bytes) == bytes.size();
  if (type.length == AVQ_LENGTH_CSTRING) return bytes.back() == 0;
  return bytes.size() == static_cast<size_t>(type.length);
}

void RestoreVerbatim(const AvqColumnType& type, const StringVector& strings, Extent wanted,
                     uint8_t* room, Datum* out) {
  size_t used = 0;
  for (uint32_t i = wanted.begin; i < wanted.end; ++i) {
    const Bytes value = strings[i];
    CheckIntact(IsWholeValue(type, value), "a value does not have its stated length");
    used = AlignUp(used, type.alignment);
    CopyWithSlack(room + used, value.data(), value.size());
    *out++ = type.by_value ? LoadSigned(value.data(), value.size()) : AddressDatum(room + used);
    used += value.size();
  }
}

void RestoreVarlenas(size_t alignment, Framing framing, const StringVector& strings, Extent wanted,
                     uint8_t* room, Datum* out) {
  size_t used = 0;
  for (uint32_t i = wanted.begin; i < wanted.end; ++i) {
    const Bytes string = strings[i];
    const size_t blanks = BlanksAfter(framing, string);
    const size_t size = string.size() + blanks;
    if (size < kMaxShortVarlena) {
      *out++ = AddressDatum(room + used);
      room[used++] = ShortHeader(size + 1);
    } else {
      used = AlignUp(used, alignment);
      *out++ = AddressDatum(room + used);
      Store(room + used, static_cast<uint32_t>((size + 4) << 2));
      used += 4;
    }
    CopyWithSlack(room + used, string.data(), string.size());
    if (blanks > 0) std::memset(room + used + string.size(), ' ', blanks);
    used += size;
  }
}

}  // namespace

Framing StripValues(const AvqColumnType& type, std::span<Bytes> values) {
  if (type.length != AVQ_LENGTH_VARLENA || values.empty() ||
      !std::all_of(values.begin(), values.end(), HasUsualHeader)) {
    return {};
  }
  for (Bytes& value : values) value = VarlenaContents(value);
  if (type.hint != AVQ_HINT_PADDED_TEXT) return {Framing::kContents};

  for (const Framing::Kind kind : {Framing::kPaddedBytes, Framing::kPaddedUtf8}) {
    const size_t width = PaddingUnits(kind, values[0]);
    const auto has_width = [&](Bytes value) { return PaddingUnits(kind, value) == width; };
    if (!std::all_of(values.begin(), values.end(), has_width)) continue;
    for (Bytes& value : values) {
      while (!value.empty() && value.back() == ' ') value = value.first(value.size() - 1);
    }
    return {kind, static_cast<uint32_t>(width)};
  }
  return {Framing::kContents};
}

size_t RestoreValues(const AvqColumnType& type, Framing framing, const StringVector& strings,
                     Extent wanted, size_t max_size, DatumBuffer& buffer, Datum* out) {
  constexpr size_t kHeaderAndAlignment = 4 + 7;
  size_t size = strings.offsets()[wanted.end] - strings.offsets()[wanted.begin];
  if (framing.kind >= Framing::kPaddedBytes) {
    for (uint32_t i = wanted.begin; i < wanted.end; ++i) size += BlanksAfter(framing, strings[i]);
  }
  CheckIntact(size <= max_size, "values are larger than their block states");
  uint8_t* room = buffer.Reserve(size + wanted.size() * kHeaderAndAlignment);
  if (framing.kind == Framing::kVerbatim) {
    RestoreVerbatim(type, strings, wanted, room, out);
  } else {
    RestoreVarlenas(type.alignment, framing, strings, wanted, room, out);
  }
  return size;
}

}  // namespace avq
