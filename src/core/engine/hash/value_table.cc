#include "core/engine/hash/value_table.h"

#include "core/engine/hash/key_values.h"
#include "core/engine/host.h"

namespace avq::engine {

void ValueTable::FindFlat(Vector& values, bool may_add, uint32_t* numbers) {
  constexpr uint32_t kAhead = 8;
  const uint32_t size = values.size();
  const Datum* plain = values.plain_datums();
  const uint8_t* nulls = values.nulls();
  IntVector hashes;
  for (uint32_t row = 0; row < size; ++row) {
    if (!type_.by_value && row + kAhead < size) __builtin_prefetch(AddressOf(plain[row + kAhead]));
    hashes[row] = IsNull(nulls, row) ? 0 : TopBits(HashOfValue(type_, key_, plain[row]));
  }

  const uint32_t guesses = index_.is_large() ? index_.Guess({hashes.data(), size}, numbers) : 0;
  for (uint32_t i = 0; i < guesses; ++i) Touch(&values_[numbers[i] - 1]);
  for (uint32_t i = 0; i < guesses && !type_.by_value; ++i) {
    if (numbers[i] == null_number_) continue;
    // The arena has slack after its last value.
    Touch(AddressOf(values_[numbers[i] - 1]));
    Touch(AddressOf(values_[numbers[i] - 1] + AVQ_READ_SLACK - 1));
  }

  const auto is_same = [&](uint32_t row, uint32_t number) {
    if (IsNull(nulls, row) || number == null_number_)
      return IsNull(nulls, row) && number == null_number_;
    const Datum known = values_[number - 1];
    if (key_.equality == AVQ_SAME_TO_SERVER) return ServerEqual(key_.server, known, plain[row]);
    return std::ranges::equal(KeyBytes(type_, key_.equality, known),
                              KeyBytes(type_, key_.equality, plain[row]));
  };
  index_.Find({hashes.data(), size}, may_add, numbers, is_same, [&](uint32_t row) {
    values_.Append(type_.by_value || IsNull(nulls, row) ? plain[row]
                                                        : arena_.Copy(type_, plain[row]));
    if (IsNull(nulls, row)) null_number_ = static_cast<uint32_t>(values_.size());
  });
}

void ValueTable::Find(Vector& values, bool may_add, uint32_t* numbers) {
  const Dictionary* dictionary = values.dictionary();
  if (dictionary == nullptr || !dictionary->codes_recur() ||
      dictionary->traits().size > cache_bytes_ / sizeof(uint32_t))
    return FindFlat(values, may_add, numbers);

  if (cached_identity_ != dictionary->traits().identity) cache_.Reset(dictionary->traits().size);
  cached_identity_ = dictionary->traits().identity;
  cache_.LookUp({values.codes(), values.size()}, numbers, [&](Rows rows, uint32_t* found) {
    new_values_.Gather(values, rows);
    FindFlat(new_values_, may_add, found);
  });
}

void ValueTable::Read(Ints numbers, Vector& out) const {
  Datum* datums = out.StartDatums(static_cast<uint32_t>(numbers.size()));
  for (size_t row = 0; row < numbers.size(); ++row) datums[row] = values_[numbers[row] - 1];
  if (null_number_ == kNoNumber) return;
  uint8_t* nulls = out.StartNulls();
  for (size_t row = 0; row < numbers.size(); ++row)
    nulls[row] = numbers[row] == null_number_ ? 1 : 0;
}

}  // namespace avq::engine
