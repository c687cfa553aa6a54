// Normalises a stored key: maps its values to as few bits as their range needs, in the key's order.
#ifndef AVQ_CORE_ENGINE_SORT_KEY_FIELD_H
#define AVQ_CORE_ENGINE_SORT_KEY_FIELD_H

#include "core/engine/sort/keys.h"
#include "core/engine/sort/radix.h"

namespace avq::engine {

class KeyField {
 public:
  // Tells NULLs from the other values. It has no bits if there are none.
  static KeyField OfNulls(const SortKey& key, WordView values, uint32_t rows);
  // NULLs get some one value. Fails for values that are not numbers, if more than `most_distinct`
  // of them would have to be ranked.
  static std::optional<KeyField> OfValues(const SortKey& key, WordView values, uint32_t rows,
                                          uint32_t most_distinct);

  uint32_t bits() const { return bits_; }
  // Shifts each item's key left by `count`, and adds the bits that follow its highest `skipped`.
  void Append(uint32_t skipped, uint32_t count, ItemForm form, Items items) const;

 private:
  enum class Source : uint8_t { kNulls, kIntegers, kFloats, kDecimals, kRanks };

  KeyField(Source source, Type type, WordView values)
      : source_(source), type_(type), values_(values) {}

  template <typename Visit>
  void WithNumbers(Visit visit) const;
  bool ChooseScale(uint32_t rows);
  void Measure(uint32_t rows, bool descending);

  Source source_;
  Type type_;
  WordView values_;
  Array<uint32_t> ranks_;
  uint32_t scale_ = 0;

  // A row's field is ((number ^ flip_) - base_) / step, where the step is an odd number with the
  // inverse `inverse_` modulo 2^64, times 2^zeros_.
  uint64_t flip_ = 0;
  uint64_t base_ = 0;
  uint64_t inverse_ = 1;
  uint32_t zeros_ = 0;
  uint32_t bits_ = 0;
};

}  // namespace avq::engine

#endif
