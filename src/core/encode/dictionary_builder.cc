#include "core/encode/dictionary_builder.h"

#include "core/encode/draft.h"
#include "core/encode/numbering.h"

namespace avq {
namespace {

// Numbers the rest of the rows, once there are too many values for the nearer caches. Hashes come
// first, so that the table can be asked for ahead of time.
void NumberManyValues(const Cells& cells, uint32_t first_row, std::vector<Bytes>& values,
                      RowInts& numbers) {
  constexpr uint32_t kAhead = 16;
  struct Slot {
    uint32_t hash;
    uint32_t number;
  };
  const auto hash_of = [](Bytes value) {
    return static_cast<uint32_t>(StringKey(value).Hash() >> 32);
  };
  RowArray<Slot> slots(std::bit_ceil(cells.size() + cells.size() / 2));
  const size_t mask = slots.size() - 1;
  const auto slot_of = [&](Bytes value, uint32_t hash) -> Slot& {
    for (size_t place = hash & mask;; place = (place + 1) & mask) {
      Slot& slot = slots[place];
      if (slot.number == 0 ||
          (slot.hash == hash && std::ranges::equal(values[slot.number - 1], value)))
        return slot;
    }
  };
  for (uint32_t i = 0; i < values.size(); ++i)
    slot_of(values[i], hash_of(values[i])) = {hash_of(values[i]), i + 1};
  for (uint32_t row = first_row; row < cells.size(); ++row) {
    cells.PrefetchAfter(row);
    if (!cells.is_null(row)) numbers[row] = hash_of(cells[row]);
  }
  for (uint32_t row = first_row; row < cells.size(); ++row) {
    cells.PrefetchAfter(row);
    __builtin_prefetch(&slots[numbers[std::min(row + kAhead, cells.size() - 1)] & mask]);
    if (cells.is_null(row)) continue;
    Slot& slot = slot_of(cells[row], numbers[row]);
    if (slot.number == 0) {
      values.push_back(cells[row]);
      slot = {numbers[row], static_cast<uint32_t>(values.size())};
    }
    numbers[row] = slot.number;
  }
}

// Returns the distinct values, and gives each row that has one its number among them, from 1.
std::vector<Bytes> NumberValues(const Cells& cells, RowInts& numbers) {
  constexpr uint32_t kFewValues = 8000;
  Numbering<StringKey> numbering(std::min(cells.size() / 4, 4096U));
  uint32_t row = 0;
  for (uint32_t number = 0; row < cells.size() && number < kFewValues; ++row) {
    cells.PrefetchAfter(row);
    if (!cells.is_null(row)) numbers[row] = number = 1 + numbering.NumberOf(StringKey(cells[row]));
  }
  std::vector<Bytes> values(numbering.keys().size());
  std::ranges::transform(numbering.keys(), values.begin(), &StringKey::bytes);
  if (row < cells.size()) NumberManyValues(cells, row, values, numbers);
  return values;
}

struct SortEntry {
  uint64_t key;
  uint32_t index;
};

constexpr size_t kKeyBytes = 7;

// The next few bytes, and then how many there are, so that a string comes before its extensions.
uint64_t KeyOf(Bytes rest) {
  if (rest.size() > kKeyBytes)
    return (__builtin_bswap64(Load<uint64_t>(rest.data())) & ~uint64_t{0xFF}) | (kKeyBytes + 1);
  uint64_t key = rest.size();
  for (size_t at = 0; at < rest.size(); ++at) key |= uint64_t{rest[at]} << (56 - 8 * at);
  return key;
}

// Returns whether any keys differ.
bool LoadKeys(Strings strings, size_t depth, std::span<SortEntry> entries) {
  uint64_t differences = 0;
  for (SortEntry& entry : entries) {
    entry.key = KeyOf(strings[entry.index].subspan(depth));
    differences |= entry.key ^ entries[0].key;
  }
  return differences != 0;
}

// Sorts distinct strings by a few bytes at a time, and goes on only where those are equal.
RowArray<SortEntry> SortedOrder(Strings strings) {
  RowArray<SortEntry> entries(strings.size());
  for (uint32_t i = 0; i < entries.size(); ++i) entries[i].index = i;
  std::vector<std::pair<std::span<SortEntry>, size_t>> pending;
  if (entries.size() > 1) pending.emplace_back(entries, 0);
  while (!pending.empty()) {
    const auto [part, depth] = pending.back();
    pending.pop_back();
    if (LoadKeys(strings, depth, part)) std::ranges::sort(part, {}, &SortEntry::key);
    for (size_t first = 0, end = 0; first < part.size(); first = end) {
      while (end < part.size() && part[end].key == part[first].key) ++end;
      if (end - first > 1 && (part[first].key & 0xFF) > kKeyBytes)
        pending.emplace_back(part.subspan(first, end - first), depth + kKeyBytes);
    }
  }
  return entries;
}

// The two forms are compared on a share of their strings that makes about this many bytes.
constexpr size_t kTrialBytes = size_t{48} * 1024;
constexpr size_t kMaxTrialStride = 64;

// Visits one index in `stride`, in runs, since what neighbours share matters.
template <typename Visit>
void ForRuns(size_t count, size_t stride, Visit visit) {
  const size_t run = std::clamp<size_t>(std::bit_floor(count / stride / 8), 1, 64);
  for (size_t first = 0; first < count; first += run * stride) {
    for (size_t index = first; index < std::min(first + run, count); ++index) visit(index);
  }
}

size_t CodedSize(Strings strings) {
  std::vector<Strings> vectors(VectorCount(strings.size()));
  for (size_t vector = 0; vector < vectors.size(); ++vector)
    vectors[vector] = VectorOf(strings, vector);
  return EstimateStrings(vectors);
}

}  // namespace

BuiltDictionary BuildDictionary(const AvqColumnType& type, const Cells& cells) {
  BuiltDictionary built;
  built.codes.resize(cells.size());
  std::vector<Bytes> strings = NumberValues(cells, built.codes);
  built.value_bytes = static_cast<uint32_t>(TotalSize(strings));
  built.framing = StripValues(type, strings);

  std::vector<uint32_t> code_of(strings.size() + 1);
  uint32_t code = cells.null_count() > 0 ? 1 : 0;
  built.strings.reserve(strings.size());
  for (const SortEntry& entry : SortedOrder(strings)) {
    code_of[entry.index + 1] = code++;
    built.strings.push_back(strings[entry.index]);
  }
  for (uint32_t& number : built.codes) number = code_of[number];
  return built;
}

Repetition RepetitionOf(const Cells& cells) {
  constexpr uint32_t kSampleSize = 4096;
  const uint32_t present = cells.size() - cells.null_count();
  const uint32_t wanted = std::clamp(present / 8, 64U, kSampleSize);
  Numbering<StringKey> numbering(wanted);
  std::vector<uint32_t> counts;
  size_t sampled = 0;
  // Runs of equal values would hide from rows that are picked far apart.
  size_t repeats = 0;
  const auto spread = static_cast<uint32_t>(uint64_t{wanted} * cells.size() / present);
  for (const uint32_t row : SampleRows(cells.size(), spread)) {
    if (cells.is_null(row)) continue;
    const StringKey key(cells[row]);
    Tally(counts, numbering.NumberOf(key));
    if (row > 0 && !cells.is_null(row - 1) && key == StringKey(cells[row - 1])) ++repeats;
    ++sampled;
  }
  const double distinct = EstimateDistinct(counts, sampled, present);
  if (2 * repeats > sampled || distinct <= 0.45 * present + 1) return Repetition::kCommon;
  return distinct <= 0.9 * present ? Repetition::kSome : Repetition::kRare;
}

bool DictionaryPays(const AvqColumnType& type, const Cells& cells, const BuiltDictionary& built,
                    size_t code_bytes) {
  const size_t stride = std::clamp<size_t>(built.value_bytes / kTrialBytes, 4, kMaxTrialStride);
  std::vector<Bytes> entries;
  ForRuns(built.strings.size(), stride,
          [&](size_t entry) { entries.push_back(built.strings[entry]); });
  std::vector<Bytes> values;
  size_t rows = 0;
  ForRuns(cells.size(), stride, [&](size_t row) {
    ++rows;
    if (!cells.is_null(row)) values.push_back(cells[row]);
  });
  StripValues(type, values);
  const size_t as_dictionary =
      code_bytes + CodedSize(entries) * built.strings.size() / entries.size();
  const size_t as_plain = CodedSize(values) * cells.size() / rows;
  // Plain strings are quicker to fetch, and a scan keeps none of them.
  return as_dictionary < as_plain - as_plain / 8;
}

}  // namespace avq
