#include "core/engine/data/packed_numeric.h"

#include "core/value/numeric.h"

namespace avq::engine {
namespace {

uint64_t PackScaled(ScaledValue value, Arena& arena) {
  if (FitsInline(value.scaled)) return InlineWord(value);
  uint8_t* room = arena.Allocate(kMaxNumericSize);
  WriteNumeric(value.scaled, value.scale, value.scale, room);
  return AddressDatum(room);
}

// The room is used if the word is inline.
Datum DatumOfWord(uint64_t word, uint8_t* room) {
  if (!IsInline(word)) return word;
  const ScaledValue value = InlineValue(word);
  WriteNumeric(value.scaled, value.scale, value.scale, room);
  return AddressDatum(room);
}

bool UnpackInline(std::span<const uint64_t> words, Vector& out) {
  const auto size = static_cast<uint32_t>(words.size());
  uint32_t least = kMaxScale;
  uint32_t most = 0;
  for (const uint64_t word : words) {
    if (word == 0) continue;
    if (!IsInline(word)) return false;
    least = std::min(least, InlineValue(word).scale);
    most = std::max(most, InlineValue(word).scale);
  }
  int64_t* scaled = out.StartDecimals(size, most);
  for (uint32_t row = 0; row < size; ++row) scaled[row] = InlineValue(words[row]).scaled;
  if (least >= most) return true;

  uint8_t* drops = out.StartDrops();
  for (uint32_t row = 0; row < size; ++row) {
    drops[row] = static_cast<uint8_t>(most - InlineValue(words[row]).scale);
    if (__builtin_mul_overflow(scaled[row], kPowersOfTen[drops[row]], &scaled[row])) return false;
  }
  return true;
}

}  // namespace

uint64_t PackNumeric(Datum plain, Arena& arena) {
  ScaledValue value{};
  if (ParseScaled(plain, value) && FitsInline(value.scaled)) return InlineWord(value);
  const Bytes whole = WholeValue(kNumeric, plain);
  return AddressDatum(
      static_cast<uint8_t*>(std::memcpy(arena.Allocate(whole.size()), whole.data(), whole.size())));
}

void PackNumerics(Vector& numerics, Arena& arena, uint64_t* words) {
  const uint8_t* nulls = numerics.nulls();
  if (!numerics.has_decimals()) {
    const Datum* plain = numerics.plain_datums();
    for (uint32_t row = 0; row < numerics.size(); ++row)
      words[row] = plain[row] == 0 ? 0 : PackNumeric(plain[row], arena);
    return;
  }
  const Decimals decimals = *numerics.decimals();
  for (uint32_t row = 0, size = numerics.size(); row < size; ++row) {
    ScaledValue value{decimals.scaled[row], decimals.scale};
    if (decimals.drops != nullptr && decimals.drops[row] != 0)
      value = {value.scaled / kPowersOfTen[decimals.drops[row]], value.scale - decimals.drops[row]};
    words[row] = IsNull(nulls, row) ? 0 : PackScaled(value, arena);
  }
}

void UnpackNumerics(std::span<const uint64_t> words, Vector& out) {
  if (!UnpackInline(words, out)) {
    Datum* datums = out.StartDatums(static_cast<uint32_t>(words.size()));
    uint8_t* room = out.arena().Allocate(words.size() * kMaxNumericSize);
    for (size_t row = 0; row < words.size(); ++row)
      datums[row] = DatumOfWord(words[row], room + row * kMaxNumericSize);
  }
  if (std::ranges::find(words, 0) == words.end()) return;
  uint8_t* nulls = out.StartNulls();
  for (size_t row = 0; row < words.size(); ++row) nulls[row] = words[row] == 0 ? 1 : 0;
}

uint64_t WithoutTrailingZeros(uint64_t word, Arena& arena) {
  if (word == 0) return 0;
  if (IsInline(word)) {
    ScaledValue value = InlineValue(word);
    for (; value.scale > 0 && value.scaled % 10 == 0; --value.scale) value.scaled /= 10;
    return InlineWord(value);
  }
  BigDecimal value;
  value.Add(word);
  value.DropTrailingZeros();
  return PackNumeric(value.Write(arena), arena);
}

int ComparePacked(uint64_t left, uint64_t right) {
  AVQ_ASSERT(left != 0 && right != 0);
  if (HaveOneScale(left, right))
    return left == right ? 0 : static_cast<int64_t>(left) < static_cast<int64_t>(right) ? -1 : 1;
  if (IsInline(left) && IsInline(right)) {
    const ScaledValue one = InlineValue(left);
    const ScaledValue other = InlineValue(right);
    const Int128 excess = Int128{one.scaled} * kPowersOfTen[other.scale] -
                          Int128{other.scaled} * kPowersOfTen[one.scale];
    return (excess > 0) - (excess < 0);
  }
  std::array<uint8_t, kMaxNumericSize> room{};
  return CompareNumerics(DatumOfWord(left, room.data()), DatumOfWord(right, room.data()));
}

}  // namespace avq::engine
