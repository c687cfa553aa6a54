// A value for each group, as a StoredColumn has it, that can be replaced without piling up.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_VALUE_CELLS_H
#define AVQ_CORE_ENGINE_AGGREGATE_VALUE_CELLS_H

#include "core/engine/aggregate/accumulator.h"
#include "core/engine/data/packed_numeric.h"

namespace avq::engine {

class ValueCells {
 public:
  explicit ValueCells(Type type) : type_(type) {}

  struct Cell {
    uint64_t word;
    bool is_set;
  };

  Cell* Until(uint32_t end) { return cells_.Until(end); }
  size_t memory() const { return cells_.memory() + arena_.memory(); }

  void Set(Cell& cell, uint64_t word) {
    if (cell.is_set && IsAddress(cell.word)) garbage_ += WholeValue(type_, cell.word).size();
    cell = {IsAddress(word) ? Copied(word, arena_) : word, true};
  }

  void CollectGarbage() {
    constexpr size_t kLeast = size_t{16} << 10;
    if (garbage_ < kLeast + arena_.used() / 2 + cells_.size()) return;
    Arena kept;
    for (uint32_t group = 0; group < cells_.size(); ++group) {
      Cell& cell = cells_[group];
      if (cell.is_set && IsAddress(cell.word)) cell.word = Copied(cell.word, kept);
    }
    arena_ = std::move(kept);
    garbage_ = 0;
  }

  void Read(Ints groups, Vector& out) const {
    std::array<uint64_t, kVectorSize> room;
    const auto size = static_cast<uint32_t>(groups.size());
    uint64_t* words = type_.kind == AVQ_KIND_NUMERIC ? room.data() : out.StartDatums(size);
    for (uint32_t row = 0; row < size; ++row) words[row] = cells_[groups[row]].word;
    if (type_.kind == AVQ_KIND_NUMERIC) return UnpackNumerics({words, size}, out);
    uint8_t* nulls = out.StartNulls();
    for (uint32_t row = 0; row < size; ++row) nulls[row] = cells_[groups[row]].is_set ? 0 : 1;
  }

 private:
  bool IsAddress(uint64_t word) const {
    return !type_.by_value && !(type_.kind == AVQ_KIND_NUMERIC && IsInline(word));
  }
  uint64_t Copied(uint64_t word, Arena& arena) const {
    return type_.kind == AVQ_KIND_NUMERIC ? PackNumeric(word, arena) : arena.Copy(type_, word);
  }

  Type type_;
  Cells<Cell> cells_;
  Arena arena_;
  size_t garbage_ = 0;
};

}  // namespace avq::engine

#endif
