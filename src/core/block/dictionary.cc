#include "core/block/dictionary.h"

namespace avq {
namespace {

// The most that a connection keeps between one part and the next.
constexpr size_t kMostReusedBytes = size_t{256} << 10;

}  // namespace

std::span<const Datum> Dictionary::Entries(uint32_t vector) {
  Part& part = parts_[vector];
  if (part.datums.empty()) {
    const uint32_t count = VectorLength(column_.dictionary_size, vector);
    // Fresh memory for each part would take about as long to clear as the part takes to decode.
    static thread_local StringVector strings;
    strings_.Decode(vector, count, {0, count}, strings);
    std::vector<Datum> datums(count);
    bytes_left_ -= RestoreValues(column_.type, column_.framing, strings, {0, count}, bytes_left_,
                                 part.buffer, datums.data());
    part.datums = std::move(datums);
    if (strings.bytes().size() > kMostReusedBytes) strings = StringVector();
  }
  return part.datums;
}

size_t Dictionary::memory() const {
  size_t size = sizeof(*this) + MemoryOf(parts_);
  for (const Part& part : parts_) size += MemoryOf(part.datums) + part.buffer.memory();
  return size;
}

}  // namespace avq
