// The results of an expression for numbered inputs, each computed when a row first brings it.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_KEPT_RESULTS_H
#define AVQ_CORE_ENGINE_EXPRESSION_KEPT_RESULTS_H

#include "core/engine/data/row_store.h"
#include "core/engine/expression/expression.h"

namespace avq::engine {

class KeptResults {
 public:
  static constexpr size_t kBytesPerNumber = sizeof(uint64_t) + 1;

  // It takes what it keeps from `memory_left`, and gives that back.
  KeptResults(Expression& inner, Types input, size_t& memory_left)
      : inner_(inner), memory_left_(memory_left), new_rows_(input), results_(inner.plan().type) {}

  size_t memory_available() const { return memory_left_ + taken_; }
  // Returns false if they no longer fit, with so many bytes of the owner's.
  bool Account(size_t other_bytes = 0);

  void Clear();
  void Extend(uint32_t end_number);
  // Computes those that it lacks. Returns how many that was.
  uint32_t Complete(Chunk& chunk, Ints numbers, Evaluation& evaluation);
  void Read(Ints numbers, Vector& out) const { results_.Read(numbers, out); }

 private:
  Expression& inner_;
  size_t& memory_left_;
  size_t taken_ = 0;

  Selection new_rows_;
  RowBuffer<uint32_t> new_numbers_;
  std::vector<uint8_t> seen_;
  size_t seen_count_ = 0;
  StoredColumn results_;
};

}  // namespace avq::engine

#endif
