#include "core/engine/expression/kept_results.h"

namespace avq::engine {

bool KeptResults::Account(size_t other_bytes) {
  const size_t available = memory_available();
  const size_t used = seen_.size() * kBytesPerNumber + results_.value_bytes() + other_bytes;
  taken_ = std::min(used, available);
  memory_left_ = available - taken_;
  return used <= available;
}

void KeptResults::Clear() {
  results_.Clear();
  seen_.clear();
  seen_count_ = 0;
}

void KeptResults::Extend(uint32_t end_number) {
  AVQ_ASSERT(end_number >= seen_.size());
  results_.Extend(end_number);
  seen_.resize(end_number);
}

uint32_t KeptResults::Complete(Chunk& chunk, Ints numbers, Evaluation& evaluation) {
  if (seen_count_ == seen_.size()) return 0;
  uint8_t* seen = seen_.data();
  uint8_t all_seen = 1;
  for (const uint32_t number : numbers) all_seen &= seen[number];
  if (all_seen != 0) return 0;

  uint16_t* rows = new_rows_.room();
  uint32_t* added = new_numbers_.get();
  uint32_t count = 0;
  for (uint32_t row = 0; row < numbers.size(); ++row) {
    rows[count] = static_cast<uint16_t>(row);
    added[count] = numbers[row];
    count += 1 - std::exchange(seen[numbers[row]], 1);
  }
  try {
    results_.Put({added, count},
                 inner_.Evaluate(new_rows_.Select(chunk, {rows, count}), evaluation), true);
  } catch (const TooManyRows&) {
    for (const uint32_t number : Ints(added, count)) seen[number] = 0;
    throw;
  }
  seen_count_ += count;
  return count;
}

}  // namespace avq::engine
