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

// Fills memory with values, each aligned as on a heap page.
class ValueWriter {
 public:
  ValueWriter(uint8_t* room, size_t alignment) : room_(room), alignment_(alignment) {}

  Datum AddWhole(Bytes value) {
    const Datum datum = Start(alignment_);
    Append(value);
    return datum;
  }

  Datum AddVarlena(Bytes contents, size_t blanks) {
    const size_t size = contents.size() + blanks;
    const Datum datum = Start(size < kMaxShortVarlena ? 1 : alignment_);
    if (size < kMaxShortVarlena) {
      room_[used_++] = ShortHeader(size + 1);
    } else {
      Store(room_ + used_, static_cast<uint32_t>((size + 4) << 2));
      used_ += 4;
    }
    Append(contents);
    if (blanks > 0) std::memset(room_ + used_, ' ', blanks);
    used_ += blanks;
    return datum;
  }

 private:
  Datum Start(size_t alignment) {
    used_ = AlignUp(used_, alignment);
    return AddressDatum(room_ + used_);
  }

  void Append(Bytes bytes) {
    CopyWithSlack(room_ + used_, bytes.data(), bytes.size());
    used_ += bytes.size();
  }

  uint8_t* room_;
  size_t alignment_;
  size_t used_ = 0;
};

Datum RestoreMixed(const AvqColumnType& type, Bytes string, ValueWriter& writer) {
  if (IsWholeValue(type, string))
    return type.by_value ? LoadSigned(string.data(), string.size()) : writer.AddWhole(string);
  CheckIntact(type.length == AVQ_LENGTH_VARLENA, "a value does not have its stated length");
  return writer.AddVarlena(string, 0);
}

// A few compressed or toasted values should not leave all the others with their headers.
void StripWhereUnambiguous(const AvqColumnType& type, std::span<Bytes> values) {
  for (Bytes& value : values) {
    if (HasUsualHeader(value) && !IsWholeValue(type, VarlenaContents(value)))
      value = VarlenaContents(value);
  }
}

}  // namespace

Framing StripValues(const AvqColumnType& type, std::span<Bytes> values) {
  if (type.length != AVQ_LENGTH_VARLENA || values.empty()) return {};
  if (!std::all_of(values.begin(), values.end(), HasUsualHeader)) {
    StripWhereUnambiguous(type, values);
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
  ValueWriter writer(buffer.Reserve(size + wanted.size() * kHeaderAndAlignment), type.alignment);
  for (uint32_t i = wanted.begin; i < wanted.end; ++i) {
    *out++ = framing.kind == Framing::kMixed
                 ? RestoreMixed(type, strings[i], writer)
                 : writer.AddVarlena(strings[i], BlanksAfter(framing, strings[i]));
  }
  return size;
}

}  // namespace avq
