// Random rows and keys for tests of sorts and windows, and their order by plain comparisons.
#ifndef AVQ_TEST_UNIT_SORT_SUPPORT_H
#define AVQ_TEST_UNIT_SORT_SUPPORT_H

#include <random>

#include "engine_support.h"

namespace avq::engine::test {

using Random = std::mt19937_64;

// The last column numbers the rows, and is no key.
struct SortCase {
  SortCase(Random& random, size_t row_count);

  // By the first `key_count` keys.
  int Compare(const Record& left, const Record& right, size_t key_count) const;
  Records Sorted() const;
  std::vector<AvqKey> Equalities(size_t key_count) const;

  std::vector<Type> types;
  std::vector<AvqSortKey> keys;
  Records rows;
  ChunkOptions chunks;
  size_t memory;
};

// Ignores the case of letters.
MockOrder& FoldedOrder();
// Tells NaNs and the two zeros apart by their bits. Returns the first row that differs, or -1.
int64_t FirstDifference(const Records& left, const Records& right);

}  // namespace avq::engine::test

#endif
