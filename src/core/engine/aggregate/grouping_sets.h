// Gives out each row once for each grouping set, with NULL for the keys that the set lacks.
// Grouping by those keys and the set's number then groups by all the sets at once.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_GROUPING_SETS_H
#define AVQ_CORE_ENGINE_AGGREGATE_GROUPING_SETS_H

#include "core/engine/hash/group_table.h"
#include "core/engine/operator.h"

namespace avq::engine {

// Its columns are the input's, then a copy of each key, and then the set's number.
class GroupingSets final : public Operator {
 public:
  GroupingSets(Types input, std::span<const AvqKey> keys, std::span<const uint64_t> sets);

  // Those copies and that number.
  std::vector<AvqKey> OutputKeys() const;
  // For a table with those keys: the groups of the sets that have no key.
  void AddEmptyGroups(GroupTable& table);

  void Add(Chunk& chunk) override;
  void Finish() override {}
  Chunk* Next() override;
  Types types() const override { return output_.types(); }

 private:
  Chunk& Show(Chunk& base, uint32_t set);

  uint32_t input_count_;
  std::vector<AvqKey> keys_;
  std::span<const uint64_t> sets_;
  std::vector<Vector> nulls_;  // by key
  Vector number_{kInt4};
  Rearrangement output_;
  Chunk* input_ = nullptr;
  uint32_t next_set_ = 0;
};

}  // namespace avq::engine

#endif
