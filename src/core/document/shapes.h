// Keys that have no node lie in the remainders of their objects. Where the same list of such keys
// recurs, as in events of a few kinds, it is kept once in the outline, as a shape.
#ifndef AVQ_CORE_DOCUMENT_SHAPES_H
#define AVQ_CORE_DOCUMENT_SHAPES_H

#include <optional>

#include "core/base/bytes.h"

namespace avq {

class Shapes {
 public:
  // Takes the flat form of an object without its values. Gives its place in text(), if it has been
  // met often enough to have one.
  std::optional<uint32_t> PlaceOf(Bytes keys);
  Bytes text() const { return text_.bytes(); }

 private:
  // A list that has no place yet is forgotten when another takes its slot.
  struct Slot {
    uint64_t hash = 0;
    uint32_t count = 0;
    uint32_t place = 0;
    uint32_t size = 0;  // 0 until it has a place
  };

  std::vector<Slot> slots_;
  ByteWriter text_;
};

}  // namespace avq

#endif
