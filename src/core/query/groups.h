// Numbers the distinct keys of a vector's rows, so that a join probes each only once.
#ifndef AVQ_CORE_QUERY_GROUPS_H
#define AVQ_CORE_QUERY_GROUPS_H

#include "core/query/key_table.h"
#include "core/query/reader.h"

namespace avq {

// As AvqGroups.
class Groups {
 public:
  Groups(std::span<const AvqColumnType> keys, size_t code_table_bytes);

  const RowMask& Match(Reader* reader, const uint32_t* columns, const RowMask& rows);
  void Resolve(const AvqValues* const* keys);
  void Clear();

  uint32_t count() const { return keys_.size(); }
  size_t memory() const { return keys_.memory() + MemoryOf(group_by_slot_); }
  const KeyTable& keys() const { return keys_; }
  const uint32_t* of_rows() const { return of_rows_.data(); }

 private:
  void StartBlock(Reader& reader, const uint32_t* columns);
  void FindSlots(Reader& reader, const uint32_t* columns);
  void LookUpSlots();

  KeyTable keys_;
  size_t max_slots_;

  // A slot is the mixed-radix number of a row's codes. The table is empty if there are too many.
  uint64_t generation_ = 0;
  std::vector<uint32_t> group_by_slot_;
  Ints slots_;  // of this batch; empty if it does not use the table
  IntVector slot_room_{};

  RowMask unknown_{};
  alignas(64) IntVector of_rows_{};
};

}  // namespace avq

#endif
