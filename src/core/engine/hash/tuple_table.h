// Numbers the distinct tuples of a fixed count of words, each with a mask of its NULLs.
#ifndef AVQ_CORE_ENGINE_HASH_TUPLE_TABLE_H
#define AVQ_CORE_ENGINE_HASH_TUPLE_TABLE_H

#include "core/engine/hash/hash_index.h"

namespace avq::engine {

class TupleTable {
 public:
  explicit TupleTable(uint32_t width) : width_(width) {}

  uint32_t size() const { return index_.size(); }
  size_t memory() const { return index_.memory() + words_.memory() + null_masks_.memory(); }

  // Row i's tuple starts at tuples[i * width]. `null_masks` may be null if all are 0.
  void Find(const uint64_t* tuples, const uint64_t* null_masks, uint32_t count, bool may_add,
            uint32_t* numbers);

  uint64_t Word(uint32_t number, uint32_t index) const {
    return words_[size_t{number - 1} * width_ + index];
  }
  bool has_nulls() const { return !null_masks_.empty(); }
  uint64_t NullMask(uint32_t number) const {
    return number <= null_masks_.size() ? null_masks_[number - 1] : 0;
  }

 private:
  // A width of 0 stands for any, and only that form heeds NULLs.
  template <uint32_t kWidth>
  void FindOfWidth(const uint64_t* tuples, const uint64_t* null_masks, uint32_t count, bool may_add,
                   uint32_t* numbers);

  uint32_t width_;
  HashIndex index_;
  Array<uint64_t> words_;
  Array<uint64_t> null_masks_;  // only as far as the last that is not 0
};

}  // namespace avq::engine

#endif
