#include "core/engine/sort/keys.h"

#include "core/engine/data/packed_numeric.h"
#include "core/engine/dispatch.h"
#include "core/engine/host.h"
#include "core/value/numeric.h"

namespace avq::engine {
namespace {

int Sign(int64_t left, int64_t right) { return (left > right ? 1 : 0) - (left < right ? 1 : 0); }

int64_t PrefixRank(Bytes text) {
  uint64_t prefix = 0;
  if (text.size() >= sizeof(prefix)) {
    prefix = __builtin_bswap64(Load<uint64_t>(text.data()));
  } else {
    for (size_t i = 0; i < text.size(); ++i) prefix |= uint64_t{text[i]} << (56 - 8 * i);
  }
  return static_cast<int64_t>(prefix ^ uint64_t{1} << 63);
}

int CompareInServer(const SortKey& key, uint64_t left, uint64_t right) {
  alignas(Datum) std::array<uint8_t, 2 * kMaxNumericSize> room;
  const auto datum = [&](uint64_t word, uint8_t* own) {
    if (key.type.kind != AVQ_KIND_NUMERIC || !IsInline(word)) return word;
    const ScaledValue value = InlineValue(word);
    WriteNumeric(value.scaled, value.scale, value.scale, own);
    return AddressDatum(own);
  };
  return ServerCompare(key.server, datum(left, room.data()), datum(right, &room[kMaxNumericSize]));
}

}  // namespace

std::vector<SortKey> TypedKeys(Types types, std::span<const AvqSortKey> keys) {
  std::vector<SortKey> typed;
  for (const AvqSortKey& key : keys) {
    CheckArgument(key.column < types.size(), "a sort key names no column");
    CheckArgument(key.server != nullptr || types[key.column].kind != AVQ_KIND_OPAQUE,
                  "a sort key has no order");
    typed.push_back({key, types[key.column]});
  }
  return typed;
}

std::vector<WordView> WordsOf(const RowStore& store, SortKeys keys) {
  std::vector<WordView> words;
  for (const SortKey& key : keys) words.push_back(WordsOf(store.column(key.column)));
  return words;
}

WordView VectorWords::Of(Vector& values, bool expand) {
  if (values.type().kind == AVQ_KIND_NUMERIC) {
    arena_.Clear();
    PackNumerics(values, arena_, room_.get());
    return {room_.get(), nullptr};
  }
  return {expand ? values.plain_datums() : values.datums(),
          values.type().by_value ? values.nulls() : nullptr};
}

void RoughRanks(const SortKey& key, WordView values, uint32_t size, int64_t* __restrict ranks) {
  const int64_t flip = key.descending ? -1 : 0;
  const uint64_t* words = values.words;
  if (key.is_integer()) {
    Vectorized([=] {
      for (uint32_t row = 0; row < size; ++row)
        ranks[row] = static_cast<int64_t>(words[row]) ^ flip;
    });
  } else if (key.server == nullptr && key.type.kind == AVQ_KIND_FLOAT) {
    Vectorized([=, length = key.type.length] {
      for (uint32_t row = 0; row < size; ++row) ranks[row] = FloatRank(words[row], length) ^ flip;
    });
  } else if (key.is_string()) {
    for (uint32_t row = 0; row < size; ++row)
      ranks[row] = words[row] == 0 ? 0 : PrefixRank(ComparedBytes(key.type, words[row])) ^ flip;
  } else {
    std::fill_n(ranks, size, 0);
  }
  const int64_t of_null = key.nulls_first ? INT64_MIN : INT64_MAX;
  for (uint32_t row = 0; (values.nulls != nullptr || !key.type.by_value) && row < size; ++row)
    ranks[row] = values.IsNullAt(key.type, row) ? of_null : ranks[row];
}

int CompareValues(const SortKey& key, uint64_t left, uint64_t right) {
  if (key.server != nullptr) return CompareInServer(key, left, right);
  switch (key.type.kind) {
    case AVQ_KIND_INTEGER:
      return Sign(static_cast<int64_t>(left), static_cast<int64_t>(right));
    case AVQ_KIND_FLOAT:
      return Sign(FloatRank(left, key.type.length), FloatRank(right, key.type.length));
    case AVQ_KIND_NUMERIC:
      if (IsInline(left & right) && InlineValue(left).scale == InlineValue(right).scale)
        return Sign(static_cast<int64_t>(left), static_cast<int64_t>(right));
      return ComparePacked(left, right);
    default:
      return Sign(CompareBytes(ComparedBytes(key.type, left), ComparedBytes(key.type, right)), 0);
  }
}

}  // namespace avq::engine
