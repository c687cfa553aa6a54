// The encoder's step that gives a column codes by sorting its distinct values.
#ifndef AVQ_CORE_ENCODE_DICTIONARY_BUILDER_H
#define AVQ_CORE_ENCODE_DICTIONARY_BUILDER_H

#include "core/encode/row_splitter.h"
#include "core/value/framing.h"

namespace avq {

struct BuiltDictionary {
  std::vector<Bytes> strings;  // distinct and sorted; they point into the rows
  Framing framing;
  uint32_t value_bytes = 0;
  RowInts codes;  // from 1 if there are NULLs, which have 0
};

BuiltDictionary BuildDictionary(const AvqColumnType& type, const Cells& cells);

enum class Repetition {
  kRare,    // a dictionary cannot pay
  kSome,    // it depends on the values
  kCommon,  // a dictionary pays, and speeds up queries
};

// Judges from a sample.
Repetition RepetitionOf(const Cells& cells);

// Codes samples of the column in both forms. The dictionary's codes take `code_bytes`.
bool DictionaryPays(const AvqColumnType& type, const Cells& cells, const BuiltDictionary& built,
                    size_t code_bytes);

}  // namespace avq

#endif
