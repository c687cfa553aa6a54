// Sort keys, and the comparison of single rows by them. Values are words, as in a StoredColumn.
#ifndef AVQ_CORE_ENGINE_SORT_KEYS_H
#define AVQ_CORE_ENGINE_SORT_KEYS_H

#include "core/engine/data/row_store.h"

namespace avq::engine {

struct SortKey : AvqSortKey {
  Type type;

  bool is_integer() const { return server == nullptr && type.kind == AVQ_KIND_INTEGER; }
  bool is_string() const { return server == nullptr && type.kind >= AVQ_KIND_TEXT; }
};

using SortKeys = std::span<const SortKey>;

std::vector<SortKey> TypedKeys(Types types, std::span<const AvqSortKey> keys);

struct WordView {
  const uint64_t* words = nullptr;
  const uint8_t* nulls = nullptr;  // only of a by-value type

  bool IsNullAt(Type type, size_t row) const {
    return type.by_value ? nulls != nullptr && nulls[row] != 0 : words[row] == 0;
  }
};

inline WordView WordsOf(const StoredColumn& column) { return {column.words(), column.nulls()}; }
// An item for each key.
std::vector<WordView> WordsOf(const RowStore& store, SortKeys keys);

// Shows vectors as words, which last as long as the vector's rows do, or until the next call.
class VectorWords {
 public:
  WordView Of(Vector& values, bool expand = true);

 private:
  RowBuffer<uint64_t> room_;
  Arena arena_;
};

// Gives each row a number such that a row with a lower one comes earlier by the key. Rows with the
// same number may differ, and for some kinds of key all have the same.
void RoughRanks(const SortKey& key, WordView values, uint32_t size, int64_t* ranks);

// In ascending order, whatever the key's direction. Neither may be NULL or toasted.
int CompareValues(const SortKey& key, uint64_t left, uint64_t right);

inline int CompareByKey(const SortKey& key, WordView left, size_t left_row, WordView right,
                        size_t right_row) {
  const int nulls =
      (left.IsNullAt(key.type, left_row) ? 1 : 0) - (right.IsNullAt(key.type, right_row) ? 1 : 0);
  if (nulls != 0) return key.nulls_first ? -nulls : nulls;
  const uint64_t one = left.words[left_row];
  const uint64_t other = right.words[right_row];
  if (one == other) return 0;
  const int sign = !key.is_integer() ? CompareValues(key, one, other)
                   : static_cast<int64_t>(one) < static_cast<int64_t>(other) ? -1
                                                                             : 1;
  return key.descending ? -sign : sign;
}

// Each side has an item for each key.
inline int CompareRows(SortKeys keys, const WordView* left, size_t left_row, const WordView* right,
                       size_t right_row) {
  for (size_t i = 0; i < keys.size(); ++i)
    if (const int sign = CompareByKey(keys[i], left[i], left_row, right[i], right_row)) return sign;
  return 0;
}

}  // namespace avq::engine

#endif
