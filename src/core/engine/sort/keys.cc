#include "core/engine/sort/keys.h"

#include "core/engine/data/packed_numeric.h"
#include "core/engine/host.h"
#include "core/value/numeric.h"

namespace avq::engine {
namespace {

int Sign(int64_t left, int64_t right) { return (left > right ? 1 : 0) - (left < right ? 1 : 0); }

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

std::vector<Words> WordsOf(const RowStore& store, SortKeys keys) {
  std::vector<Words> words;
  for (const SortKey& key : keys) words.push_back(WordsOf(store.column(key.column)));
  return words;
}

Words VectorWords::Of(Vector& values, bool expand) {
  if (values.type().kind == AVQ_KIND_NUMERIC) {
    arena_.Clear();
    PackNumerics(values, arena_, room_.get());
    return {room_.get(), nullptr};
  }
  return {expand ? values.plain_datums() : values.datums(),
          values.type().by_value ? values.nulls() : nullptr};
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
