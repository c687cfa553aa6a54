// Numbers the groups of rows by their keys, from 1, in the order in which they appear.
//
// Each key becomes a field of bits: its value, or its number in a table of that key's values. The
// fields make a tuple of words, which is hashed. Where the keys' codes have few combinations, an
// array by those finds the group, and the keys are decoded once for each.
#ifndef AVQ_CORE_ENGINE_HASH_GROUP_TABLE_H
#define AVQ_CORE_ENGINE_HASH_GROUP_TABLE_H

#include "core/engine/data/row_store.h"
#include "core/engine/hash/tuple_table.h"
#include "core/engine/hash/value_table.h"

namespace avq::engine {

class GroupTable {
 public:
  // There is at least one key. `memory` only bounds its caches.
  GroupTable(Types input, std::span<const AvqKey> keys, size_t memory);

  uint32_t size() const { return tuples_ ? tuples_->size() : fields_[0].values->size(); }
  size_t memory() const;

  // A row of a new group gets kNoNumber unless it may add. Once it may not, it never may again.
  void Find(Chunk& chunk, bool may_add, uint32_t* groups);
  // As the first row of each group had it.
  void ReadKey(uint32_t key, Ints groups, Vector& out) const;

 private:
  struct Field {
    AvqKey key;
    Type type;
    uint32_t word = 0;
    uint32_t shift = 0;
    uint32_t bits = 0;
    // For a key that has no words, and for the numerics that are not inline.
    std::unique_ptr<ValueTable> values;
    // By group, if equal values can look different.
    std::unique_ptr<StoredColumn> firsts;
    // What the cache's digit for it stands for: a dictionary's identity, or one value.
    std::pair<bool, uint64_t> cached{};
  };

  // Returns the number of words.
  uint32_t LayOutFields();
  const uint64_t* WordsOf(Field& field, Vector& values, bool may_add, uint64_t* room);
  void FindByValues(Chunk& chunk, bool may_add, uint32_t* groups);
  void KeepFirsts(Chunk& chunk, uint32_t known_groups, const uint32_t* groups);
  // Readies the cache, and returns false if it would not pay.
  bool FollowCodes(Chunk& chunk);
  Ints CombinedCodes(Chunk& chunk, uint32_t* room);

  std::vector<Field> fields_;
  uint32_t width_ = 0;
  std::optional<TupleTable> tuples_;  // not needed if the only key's table numbers the groups
  std::vector<uint64_t> tuple_room_;
  Arena scratch_;

  size_t max_cached_;
  NumberCache cache_;
  bool has_cache_ = false;
  Selection uncached_;
};

}  // namespace avq::engine

#endif
