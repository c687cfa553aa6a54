// The encoder's step that finds the columns of scattered keys, which get a key filter.
#ifndef AVQ_CORE_ENCODE_KEYS_H
#define AVQ_CORE_ENCODE_KEYS_H

#include "core/encode/row_splitter.h"

namespace avq {

struct ScatteredKeys {
  std::vector<uint64_t> hashes;  // distinct; none if the column is to have no filter
  uint32_t bits_per_key = 0;
};

ScatteredKeys FindScatteredKeys(const AvqColumnType& type, const Cells& cells);

}  // namespace avq

#endif
