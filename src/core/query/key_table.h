// The hash table behind grouping and joins.
#ifndef AVQ_CORE_QUERY_KEY_TABLE_H
#define AVQ_CORE_QUERY_KEY_TABLE_H

#include "core/avq_query.h"
#include "core/value/datum.h"

namespace avq {

template <typename T>
void Release(std::vector<T>& values) {
  std::vector<T>().swap(values);
}

// Numbers tuples of datums from 1, by their bytes.
class KeyTable {
 public:
  explicit KeyTable(std::span<const AvqColumnType> types) : types_(types.begin(), types.end()) {}

  uint32_t NumberOf(const AvqValues* const* columns, uint32_t row);
  // The datums stay valid until the next tuple is added.
  void Get(uint32_t number, Datum* datums, bool* nulls) const;

  uint32_t size() const { return static_cast<uint32_t>(ends_.size()); }
  size_t key_count() const { return types_.size(); }
  size_t memory() const { return MemoryOf(words_) + MemoryOf(ends_) + MemoryOf(slots_); }
  void Clear();

 private:
  struct Slot {
    uint32_t hash;
    uint32_t number;  // 0 if free
  };

  // Writes the tuple after the last one, and returns where it ends.
  size_t Append(const AvqValues* const* columns, uint32_t row);
  size_t StartOf(uint32_t number) const { return number == 1 ? 0 : ends_[number - 2]; }
  void Grow();

  std::vector<AvqColumnType> types_;
  // A tuple is a word of NULL flags, and then each value that is not NULL, padded with zeros.
  std::vector<uint64_t> words_;
  std::vector<size_t> ends_;
  std::vector<Slot> slots_;
};

}  // namespace avq

#endif
