// Copies of rows that outlive their chunks, column by column, with a word for each value.
#ifndef AVQ_CORE_ENGINE_DATA_ROW_STORE_H
#define AVQ_CORE_ENGINE_DATA_ROW_STORE_H

#include "core/engine/data/chunk.h"

namespace avq::engine {

// Starts `out` on words as a StoredColumn has them. `nulls` is for by-value types, and may be null.
void ShowWords(std::span<const uint64_t> words, const uint8_t* nulls, Vector& out);

class StoredColumn {
 public:
  explicit StoredColumn(Type type) : type_(type) {}

  Type type() const { return type_; }
  size_t size() const { return words_.size(); }
  size_t memory() const { return words_.memory() + nulls_.memory() + arena_.memory(); }
  size_t value_bytes() const { return arena_.used(); }
  bool may_be_toasted() const { return may_be_toasted_; }

  // A datum, or a numeric as packed_numeric.h has it. NULL's is 0.
  const uint64_t* words() const { return words_.data(); }
  // Of a by-value type. Null if it has never had a NULL.
  const uint8_t* nulls() const { return nulls_.data(); }
  bool IsNullAt(size_t place) const {
    return type_.by_value ? nulls() != nullptr && nulls_[place] != 0 : words_[place] == 0;
  }

  // With `expand`, toasted values are stored plain.
  void Append(Vector& values, bool expand = false);
  // Adds places, which must be Put before they are read.
  void Extend(size_t size);
  // Row i goes to places[i]. What was there before still takes up memory.
  void Put(Ints places, Vector& values, bool expand = false);

  // `out` lasts until the column is cleared.
  void Read(Ints places, Vector& out) const;

  // Keeps some of the memory.
  void Clear();

 private:
  void CopyWords(Vector& values, bool expand, uint64_t* words);

  Type type_;
  Array<uint64_t> words_;
  Array<uint8_t> nulls_;
  Arena arena_;
  bool may_be_toasted_ = false;
};

class RowStore {
 public:
  explicit RowStore(Types types);

  Types types() const { return types_; }
  uint32_t size() const { return size_; }
  size_t memory() const;
  // What its rows take, without the room to spare.
  size_t bytes() const;
  const StoredColumn& column(uint32_t index) const { return columns_[index]; }

  // Has a column's toasted values stored plain.
  void Expand(uint32_t column) { expands_[column] = true; }
  void Append(Chunk& chunk);
  void Clear();

 private:
  std::vector<Type> types_;
  std::vector<StoredColumn> columns_;
  std::vector<bool> expands_;
  uint32_t size_ = 0;
};

// Rows of a store, in any order.
class StoredChunk final : public Chunk {
 public:
  using Chunk::Chunk;

  // The places must last as long as the rows are shown.
  void Show(const RowStore& store, Ints places);
  void ShowStretch(const RowStore& store, Extent places);

  bool MayBeToasted(uint32_t column) override { return store_->column(column).may_be_toasted(); }

 private:
  Vector& Load(uint32_t column) override;
  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override;

  const RowStore* store_ = nullptr;
  Ints places_;
  RowBuffer<uint32_t> room_;
};

}  // namespace avq::engine

#endif
