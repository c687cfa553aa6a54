// Finds the stable order of a store's rows, in memory.
//
// The keys are normalised and put end to end. The rows are sorted by as many of those bits as fit
// an item, and only rows that tie go on to the next bits. A key with no such form takes a level of
// its own.
#ifndef AVQ_CORE_ENGINE_SORT_ROW_ORDER_H
#define AVQ_CORE_ENGINE_SORT_ROW_ORDER_H

#include "core/engine/sort/keys.h"

namespace avq::engine {

class RowOrder {
 public:
  // About the most that it needs for each row, while it sorts.
  static size_t BytesPerRow(SortKeys keys);

  // The keys must be stored plain. Gives the places of the first `limit` rows, which last until the
  // next call.
  Ints Sort(const RowStore& store, SortKeys keys, uint64_t limit = UINT64_MAX);
  size_t memory() const { return items_.memory() + scratch_.memory(); }

 private:
  Array<uint64_t> items_;
  Array<uint64_t> scratch_;
};

}  // namespace avq::engine

#endif
