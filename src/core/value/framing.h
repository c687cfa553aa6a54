// Strings are stored without the bytes that their column implies: length headers and blank padding.
#ifndef AVQ_CORE_VALUE_FRAMING_H
#define AVQ_CORE_VALUE_FRAMING_H

#include "core/value/datum.h"
#include "core/value/string_vector.h"

namespace avq {

struct Framing {
  enum Kind : uint8_t {
    kMixed = 0,        // a string is all of a value's bytes, or else a varlena's contents
    kContents = 1,     // a string is a varlena's contents
    kPaddedBytes = 2,  // the same without trailing blanks, which fill `width` bytes
    kPaddedUtf8 = 3,   // the same, where they fill `width` characters
  };

  Kind kind = kMixed;
  uint32_t width = 0;
};

// Cuts well-formed values down to their strings, in place, and returns how to restore them.
Framing StripValues(const AvqColumnType& type, std::span<Bytes> values);

// Restores strings[wanted] as datums that point into the buffer, and returns their bytes' size.
// More than `max_size` counts as corruption.
size_t RestoreValues(const AvqColumnType& type, Framing framing, const StringVector& strings,
                     Extent wanted, size_t max_size, DatumBuffer& buffer, Datum* out);

}  // namespace avq

#endif
