#include "core/query/key_table.h"

#include <cstring>

namespace avq {
namespace {

size_t WordsFor(size_t bytes) { return (bytes + 7) / 8; }

uint32_t HashOf(std::span<const uint64_t> words) {
  constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
  uint64_t hash = 0;
  for (const uint64_t word : words) hash = (std::rotl(hash, 29) ^ word) * kOdd;
  return static_cast<uint32_t>((hash ^ hash >> 32) * kOdd >> 32);
}

}  // namespace

size_t KeyTable::Append(const AvqValues* const* columns, uint32_t row) {
  const size_t start = StartOf(size() + 1);
  size_t end = start;
  const auto claim = [&](size_t count) {
    end += count;
    if (end > words_.size()) words_.resize(end + end / 2);
    words_[end - 1] = 0;
    return &words_[end - count];
  };
  claim(1);
  for (size_t key = 0; key < types_.size(); ++key) {
    const Datum datum = columns[key]->datums[row];
    if (columns[key]->nulls[row]) {
      words_[start] |= uint64_t{1} << key;
    } else if (types_[key].by_value) {
      *claim(1) = datum;
    } else {
      const Bytes bytes = BytesOfDatum(types_[key], datum);
      std::memcpy(claim(WordsFor(bytes.size())), bytes.data(), bytes.size());
    }
  }
  return end;
}

void KeyTable::Clear() {
  Release(words_);
  Release(ends_);
  Release(slots_);
}

void KeyTable::Grow() {
  std::vector<Slot> grown(std::max<size_t>(2 * slots_.size(), 64));
  for (const Slot& slot : slots_) {
    if (slot.number == 0) continue;
    size_t place = slot.hash & (grown.size() - 1);
    while (grown[place].number != 0) place = (place + 1) & (grown.size() - 1);
    grown[place] = slot;
  }
  slots_ = std::move(grown);
}

uint32_t KeyTable::NumberOf(const AvqValues* const* columns, uint32_t row) {
  if (2 * size_t{size()} >= slots_.size()) Grow();
  const size_t end = Append(columns, row);
  const std::span<const uint64_t> tuple(&words_[StartOf(size() + 1)], words_.data() + end);
  const uint32_t hash = HashOf(tuple);
  const auto is_tuple = [&](uint32_t number) {
    const uint64_t* stored = &words_[StartOf(number)];
    if (ends_[number - 1] - StartOf(number) != tuple.size()) return false;
    uint64_t difference = 0;
    for (const uint64_t word : tuple) difference |= word ^ *stored++;
    return difference == 0;
  };

  for (size_t place = hash;; ++place) {
    Slot& slot = slots_[place & (slots_.size() - 1)];
    if (slot.number == 0) {
      ends_.push_back(end);
      slot = {hash, size()};
      return slot.number;
    }
    if (slot.hash == hash && is_tuple(slot.number)) return slot.number;
  }
}

void KeyTable::Get(uint32_t number, Datum* datums, bool* nulls) const {
  const uint64_t* next = &words_[StartOf(number)];
  const uint64_t null_flags = *next++;
  for (size_t key = 0; key < types_.size(); ++key) {
    nulls[key] = (null_flags >> key & 1) != 0;
    if (nulls[key]) {
      datums[key] = 0;
    } else if (types_[key].by_value) {
      datums[key] = *next++;
    } else {
      datums[key] = AddressDatum(reinterpret_cast<const uint8_t*>(next));
      next += WordsFor(BytesOfDatum(types_[key], datums[key]).size());
    }
  }
}

}  // namespace avq
