// One column or view of the block that a scan is reading, as the engine's vectors.
#ifndef AVQ_CORE_ENGINE_DATA_BLOCK_COLUMN_H
#define AVQ_CORE_ENGINE_DATA_BLOCK_COLUMN_H

#include "core/engine/data/chunk.h"
#include "core/engine/data/row_store.h"
#include "core/query/reader.h"

namespace avq::engine {

class BlockColumn final : public Dictionary {
 public:
  BlockColumn(Type type, uint32_t source) : type_(type), source_(source), entries_(type) {}

  // Call before the others, for each vector.
  void Follow(Reader& reader);

  // Of the reader's vector. With `are_all`, they are its first rows in order.
  void Read(Rows rows, bool are_all, Vector& out);
  // Whether reading so few rows is much cheaper than reading all.
  bool ReadsAlone(size_t count) const;
  bool may_be_toasted() const { return may_be_toasted_; }
  // Of the whole vector.
  Summary Summarize();

  void Decode(Ints codes, Vector& out) override;

 private:
  bool IsView() const { return reader_->ViewAt(source_) != nullptr; }
  // Whether its range holds numbers of the column's own kind.
  bool HasOwnRange() const;
  void StartBlock();

  template <typename Code>
  bool DecodeRange(std::span<const Code> codes, Vector& out);
  template <typename Code>
  void DecodeCodes(std::span<const Code> codes, const uint32_t* drops, Vector& out);
  void DecodeView(Ints codes, Vector& out);
  void DecodeEntries(Ints codes, Vector& out);
  void ReadNumbers(Rows rows, bool are_all, Vector& out);
  void ReadValues(Rows rows, Vector& out);

  Type type_;
  uint32_t source_;
  Reader* reader_ = nullptr;
  uint64_t generation_ = 0;
  const ColumnInfo* info_ = nullptr;
  bool is_coded_ = false;
  bool may_be_toasted_ = false;

  StoredColumn entries_;  // of a dictionary of numerics, once they have been parsed
  DatumBuffer buffer_;
  std::unique_ptr<AvqValues> values_;
};

}  // namespace avq::engine

#endif
