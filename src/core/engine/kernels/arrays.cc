// After its length, an array has words for the count of its dimensions, the place of its elements
// if it has a bitmap of those that are present, and their type; then each dimension's length, and
// each one's lower bound. Places count from a length word of four bytes.
#include "core/engine/kernels/arrays.h"

#include <bit>

namespace avq::engine {

Elements ElementsOf(Datum array, Type element) {
  constexpr size_t kWord = sizeof(uint32_t);
  AVQ_ASSERT(element.kind != AVQ_KIND_OPAQUE);
  const Bytes contents = Contents(array);
  const auto word = [&](size_t index) -> size_t {
    CheckIntact((index + 1) * kWord <= contents.size(), "an array is too short");
    return Load<uint32_t>(&contents[index * kWord]);
  };
  const size_t dimensions = word(0);
  size_t count = dimensions == 0 ? 0 : 1;
  for (size_t i = 0; i < dimensions; ++i) count *= word(3 + i);

  const size_t bitmap = (3 + 2 * dimensions) * kWord;
  size_t place = word(1) != 0 ? word(1) - kWord : AlignUp(kWord + bitmap, sizeof(Datum)) - kWord;
  Elements elements;
  for (size_t i = 0; i < count; ++i) {
    if (word(1) != 0 && (contents[bitmap + i / 8] >> i % 8 & 1) == 0) {
      elements.has_null = true;
      continue;
    }
    CheckIntact(place < contents.size(), "an array is too short");
    Datum value = 0;
    if (element.by_value) std::memcpy(&value, &contents[place], element.length);
    value = element.by_value ? SignExtended(value, element.length) : AddressDatum(&contents[place]);
    elements.values.push_back(value);
    place +=
        element.length > 0 ? element.length : AlignUp(WholeValue(element, value).size(), kWord);
  }
  return elements;
}

}  // namespace avq::engine
