// Numbers the distinct values of one key that are not words, such as strings. A coded value is
// hashed once for each entry of its dictionary.
#ifndef AVQ_CORE_ENGINE_HASH_VALUE_TABLE_H
#define AVQ_CORE_ENGINE_HASH_VALUE_TABLE_H

#include "core/engine/hash/hash_index.h"
#include "core/engine/hash/number_cache.h"

namespace avq::engine {

class ValueTable {
 public:
  // Its cache may take `cache_bytes`.
  ValueTable(Type type, const AvqKey& key, size_t cache_bytes)
      : type_(type), key_(key), cache_bytes_(cache_bytes), new_values_(type) {}

  uint32_t size() const { return index_.size(); }
  size_t memory() const {
    return index_.memory() + values_.memory() + arena_.memory() + cache_.memory();
  }

  // NULL gets a number too. Once it may not add, it never may again.
  void Find(Vector& values, bool may_add, uint32_t* numbers);
  // Gives the first of each number's values.
  void Read(Ints numbers, Vector& out) const;

 private:
  void FindFlat(Vector& values, bool may_add, uint32_t* numbers);

  Type type_;
  AvqKey key_;
  HashIndex index_;
  Array<Datum> values_;
  Arena arena_;
  uint32_t null_number_ = kNoNumber;

  size_t cache_bytes_;
  NumberCache cache_;
  uint64_t cached_identity_ = 0;
  Vector new_values_;
};

}  // namespace avq::engine

#endif
