// Finds where one key's value changes, in sorted rows that come a chunk at a time.
#ifndef AVQ_CORE_ENGINE_SORT_KEY_CHANGES_H
#define AVQ_CORE_ENGINE_SORT_KEY_CHANGES_H

#include "core/engine/data/chunk.h"

namespace avq::engine {

class KeyChanges {
 public:
  KeyChanges(Types types, AvqKey key) : key_(key), type_(types[key.column]), single_(type_) {}

  // Raises to `mark` the marks of the rows that differ from the one before. So does the first of
  // all. It must see every chunk.
  void Mark(Chunk& chunk, int64_t mark, int64_t* marks);

 private:
  bool AreEqual(Datum left, Datum right) const;
  std::optional<Datum> ValueAt(Vector& values, uint32_t row);

  AvqKey key_;
  Type type_;
  Vector single_;
  bool has_last_ = false;
  std::optional<Datum> last_;  // nothing for NULL
  Arena arena_;
};

}  // namespace avq::engine

#endif
