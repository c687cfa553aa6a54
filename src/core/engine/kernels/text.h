// What the kernels of strings share.
#ifndef AVQ_CORE_ENGINE_KERNELS_TEXT_H
#define AVQ_CORE_ENGINE_KERNELS_TEXT_H

#include "core/engine/kernels/kernel.h"

namespace avq::engine {

using MaybeDatum = std::optional<Datum>;

// An argument of a varlena type.
class Strings {
 public:
  explicit Strings(Vector& argument) : datums_(argument.plain_datums()) {}

  Datum datum(uint32_t row) const { return datums_[row]; }
  Bytes operator[](uint32_t row) const { return Contents(datums_[row]); }

 private:
  const Datum* datums_;
};

// The exact size of a varlena's contents, without expanding it.
inline size_t PlainSize(Datum datum) {
  if (!IsToasted(datum)) return Contents(datum).size();
  return ExpandedSize(datum) - (*AddressOf(datum) == 1 ? 4 : 0);
}

inline bool IsAscii(Bytes text) {
  uint8_t seen = 0;
  for (const uint8_t byte : text) seen |= byte;
  return seen < 0x80;
}

// Changes the case of the 26 letters from `first`, which is 'A' or 'a'.
inline void ChangeCase(Bytes text, uint8_t first, uint8_t* __restrict out) {
  for (size_t i = 0; i < text.size(); ++i)
    out[i] = text[i] ^ (static_cast<uint8_t>(text[i] - first) < 26 ? 0x20 : 0);
}

// Makes a result, which write(room) fills in. The server has its own limit on a value's size.
template <typename Write>
MaybeDatum NewValue(Call& call, size_t size, Write write) {
  constexpr size_t kMostBytes = size_t{1} << 28;
  if (size > kMostBytes) return std::nullopt;
  call.evaluation().Charge(size);
  Datum datum = 0;
  write(call.out().arena().StartVarlena(size, datum));
  return datum;
}

inline MaybeDatum NewValue(Call& call, Bytes contents) {
  return NewValue(call, contents.size(), [=](uint8_t* room) { std::ranges::copy(contents, room); });
}

inline Bytes BytesOf(const char* first, const char* end) {
  return {reinterpret_cast<const uint8_t*>(first), static_cast<size_t>(end - first)};
}

}  // namespace avq::engine

#endif
