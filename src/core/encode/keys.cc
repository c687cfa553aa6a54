#include "core/encode/keys.h"

#include "core/block/key_filter.h"
#include "core/encode/draft.h"
#include "core/encode/numbering.h"

namespace avq {
namespace {

constexpr uint32_t kSampleSize = 128;
// With fewer keys than this, a column is searched about as quickly as its filter is read.
constexpr size_t kMinKeys = 512;
// These let about 10% and 3% of the blocks through, and add less than a sixth to a column.
constexpr uint32_t kBitsPerInteger = 5;
constexpr uint32_t kBitsPerLongKey = 8;

// Hashes and random numbers fill their type's range, where counters, dates and times do not.
bool AreScatteredIntegers(Strings sample) {
  const size_t length = sample[0].size();
  std::array<bool, 256> seen{};
  for (const Bytes value : sample) seen[value[length - 1]] = true;
  return length >= 4 && static_cast<size_t>(std::ranges::count(seen, true)) > sample.size() / 4;
}

// Digests and tokens have one length, and most of their places take many different characters.
bool AreScatteredStrings(Strings sample) {
  constexpr size_t kMaxLength = 128;
  constexpr size_t kMinRandomPlaces = 16;
  constexpr ptrdiff_t kMinAlphabet = 10;
  const size_t size = sample[0].size();
  size_t blanks = 0;
  for (const Bytes value : sample) {
    if (value.size() != size) return false;
    blanks += std::ranges::count(value.subspan(1), ' ');
  }
  // Bytes that are random have a blank now and then, and words far more often.
  if (size > kMaxLength || blanks > sample.size() * size / 128) return false;
  size_t random_places = 0;
  for (size_t place = 0; place < size; ++place) {
    std::array<bool, 256> seen{};
    for (const Bytes value : sample) seen[value[place]] = true;
    random_places += std::ranges::count(seen, true) >= kMinAlphabet ? 1 : 0;
  }
  return random_places >= kMinRandomPlaces;
}

uint32_t BitsPerKey(const AvqColumnType& type, const Cells& cells) {
  const uint32_t present = cells.size() - cells.null_count();
  const bool is_integer = type.hint == AVQ_HINT_INTEGER && type.by_value;
  const bool is_text = type.hint == AVQ_HINT_TEXT && type.length == AVQ_LENGTH_VARLENA;
  if (present < kMinKeys) return 0;
  if (type.hint == AVQ_HINT_UUID && type.length > 0 && !type.by_value) return kBitsPerLongKey;
  if (!is_integer && !is_text) return 0;
  std::vector<Bytes> sample;
  for (const uint32_t row : SampleRows(cells.size(), kSampleSize * (cells.size() / present))) {
    if (!cells.is_null(row)) sample.push_back(cells[row]);
  }
  if (sample.size() < kSampleSize / 4) return 0;
  if (is_integer) return AreScatteredIntegers(sample) ? kBitsPerInteger : 0;
  return AreScatteredStrings(sample) ? kBitsPerLongKey : 0;
}

}  // namespace

ScatteredKeys FindScatteredKeys(const AvqColumnType& type, const Cells& cells) {
  const uint32_t bits_per_key = BitsPerKey(type, cells);
  if (bits_per_key == 0) return {};
  Numbering<IntegerKey> distinct(cells.size() / 4);
  for (uint32_t row = 0; row < cells.size(); ++row) {
    cells.PrefetchAfter(row);
    Bytes value = cells[row];
    if (value.empty()) continue;
    if (type.length == AVQ_LENGTH_VARLENA) {
      // The contents of a compressed or toasted value are not at hand.
      if (!HasUsualHeader(value)) return {};
      value = VarlenaContents(value);
    }
    distinct.NumberOf({type.by_value
                           ? HashOfKey(static_cast<Datum>(LoadSigned(value.data(), value.size())))
                           : HashOfKey(value)});
  }
  if (distinct.keys().size() < kMinKeys) return {};
  ScatteredKeys keys{std::vector<uint64_t>(distinct.keys().size()), bits_per_key};
  std::ranges::transform(distinct.keys(), keys.hashes.begin(), &IntegerKey::value);
  return keys;
}

}  // namespace avq
