// The length headers of variable-length values, as a little-endian server stores them. The low bits
// of the first byte tell the form:
//
//   00000001  a pointer to a value stored elsewhere; a tag byte follows
//   xxxxxxx1  a 1-byte header, with the whole size in its other 7 bits
//   xxxxxx00  a 4-byte header, with the whole size in its other 30 bits
//   xxxxxx10  the same, for a compressed value
#ifndef AVQ_CORE_VALUE_VARLENA_H
#define AVQ_CORE_VALUE_VARLENA_H

#include "core/base/bytes.h"

namespace avq {

inline constexpr size_t kMaxShortVarlena = 127;

inline uint8_t ShortHeader(size_t whole_size) { return static_cast<uint8_t>(whole_size << 1 | 1); }

// The size of the value that starts these bytes, or 0 if it is malformed or does not fit them.
inline size_t VarlenaSize(Bytes bytes) {
  // Other tags mark pointers into a process's memory, which are never stored.
  constexpr uint8_t kOnDiskTag = 18;
  constexpr size_t kOnDiskPointerSize = 18;
  if (bytes.empty()) return 0;
  size_t size = 0;
  if (bytes[0] == 1) {
    if (bytes.size() >= 2 && bytes[1] == kOnDiskTag) size = kOnDiskPointerSize;
  } else if ((bytes[0] & 1) != 0) {
    size = bytes[0] >> 1;
  } else if (bytes.size() >= 4) {
    size = Load<uint32_t>(bytes.data()) >> 2;
    if (size < ((bytes[0] & 2) != 0 ? 8U : 4U)) return 0;
  }
  return size <= bytes.size() ? size : 0;
}

// Whether the header of a well-formed value follows from the length of its contents.
inline bool HasUsualHeader(Bytes value) {
  if (value.size() <= kMaxShortVarlena) return value[0] == ShortHeader(value.size());
  return (value[0] & 3) == 0 && value.size() - 4 >= kMaxShortVarlena;
}

// The value must have the usual header.
inline Bytes VarlenaContents(Bytes value) {
  return value.subspan(value.size() <= kMaxShortVarlena ? 1 : 4);
}

}  // namespace avq

#endif
