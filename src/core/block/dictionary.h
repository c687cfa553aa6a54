// Turns the codes of a dictionary column back into values, for readers and queries.
#ifndef AVQ_CORE_BLOCK_DICTIONARY_H
#define AVQ_CORE_BLOCK_DICTIONARY_H

#include "core/block/format.h"
#include "core/codec/string_codec.h"

namespace avq {

// A column's dictionary. It decodes a vector of entries when one of them is first needed, and its
// datums stay valid for as long as it lives.
class Dictionary {
 public:
  // Keeps the references.
  Dictionary(const ColumnInfo& column, StringSequence& strings)
      : column_(column),
        strings_(strings),
        parts_(VectorCount(column.dictionary_size)),
        bytes_left_(column.value_bytes) {}

  Datum At(uint64_t entry) {
    CheckIntact(entry < column_.dictionary_size, "a code lies outside its dictionary");
    return Entries(static_cast<uint32_t>(entry / kVectorSize))[entry % kVectorSize];
  }

  std::span<const Datum> Entries(uint32_t vector);
  size_t memory() const;

 private:
  struct Part {
    std::vector<Datum> datums;
    DatumBuffer buffer;
  };

  const ColumnInfo& column_;
  StringSequence& strings_;
  std::vector<Part> parts_;
  size_t bytes_left_;
};

}  // namespace avq

#endif
