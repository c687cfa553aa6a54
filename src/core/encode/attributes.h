// Attribute encoding: turns a column's values into small integers, and adds it to the draft.
#ifndef AVQ_CORE_ENCODE_ATTRIBUTES_H
#define AVQ_CORE_ENCODE_ATTRIBUTES_H

#include "core/encode/draft.h"

namespace avq {

// For tests, `forced` is taken wherever the column's values allow it.
void AddColumn(const AvqColumnType& type, Cells cells, std::optional<ColumnForm> forced,
               Draft& draft);

// Adds a column of integers that are never NULL.
void AddHeaderColumn(Ints values, Draft& draft);

}  // namespace avq

#endif
