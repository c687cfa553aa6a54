#include "core/engine/sort/row_budget.h"

namespace avq::engine {

uint32_t EndOfFit(Chunk& chunk, uint32_t begin, SortKeys keys, size_t extra_bytes, size_t room) {
  const size_t fixed = extra_bytes + chunk.types().size() * sizeof(uint64_t);
  const auto end = static_cast<uint32_t>(
      begin + std::clamp<size_t>(room / std::max<size_t>(fixed, 1), 1, chunk.size() - begin));
  std::array<size_t, kVectorSize> sizes;
  bool has_sizes = false;
  for (uint32_t column = 0; column < chunk.types().size(); ++column) {
    const Type type = chunk.types()[column];
    if (type.by_value) continue;
    Vector& values = chunk.Column(column);
    if (type.kind == AVQ_KIND_NUMERIC && values.has_decimals()) continue;
    if (!std::exchange(has_sizes, true)) std::fill(&sizes[begin], sizes.data() + end, fixed);
    const bool expands =
        values.may_be_toasted() &&
        (type.kind == AVQ_KIND_NUMERIC ||
         std::ranges::any_of(keys, [&](const SortKey& key) { return key.column == column; }));
    const Datum* datums = values.datums();
    for (uint32_t row = begin; row < end; ++row) {
      if (datums[row] == 0) continue;
      sizes[row] += expands && IsToasted(datums[row]) ? ExpandedSize(datums[row])
                                                      : WholeValue(type, datums[row]).size();
    }
  }
  size_t sum = 0;
  for (uint32_t row = begin; has_sizes && row < end; ++row) {
    sum += sizes[row];
    if (sum > room) return std::max(row, begin + 1);
  }
  return end;
}

uint32_t EndOfExpansion(Chunk& chunk, uint32_t begin, SortKeys keys, size_t room) {
  uint32_t end = chunk.size();
  for (const SortKey& key : keys) {
    if (key.type.length != AVQ_LENGTH_VARLENA || !chunk.MayBeToasted(key.column)) continue;
    const Datum* datums = chunk.Column(key.column).datums();
    size_t sum = 0;
    for (uint32_t row = begin; row < end; ++row) {
      if (datums[row] != 0 && IsToasted(datums[row])) sum += ExpandedSize(datums[row]);
      if (sum > room / keys.size()) end = std::max(row, begin + 1);
    }
  }
  return end;
}

}  // namespace avq::engine
