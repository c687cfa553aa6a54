#include "core/engine/sort/top_rows.h"

#include <numeric>

#include "core/engine/data/packed_numeric.h"
#include "core/engine/dispatch.h"
#include "core/engine/sort/row_budget.h"
#include "core/engine/sort/sorter.h"
#include "core/value/numeric.h"

namespace avq::engine {
namespace {

std::vector<Type> TypesOfKeys(SortKeys keys) {
  std::vector<Type> types;
  for (const SortKey& key : keys) types.push_back(key.type);
  return types;
}

bool SummaryLoses(const SortKey& key, const Summary& summary, WordView bound) {
  if (!key.is_integer() || !summary.bounds || bound.IsNullAt(key.type, 0) ||
      (key.nulls_first && summary.null_count != 0U))
    return false;
  const auto value = static_cast<int64_t>(bound.words[0]);
  return key.descending ? summary.bounds->highest < value : summary.bounds->lowest > value;
}

// Numerics at one scale rank as integers, with the bound cut to that scale. Cutting moves it past
// no value, so that it only makes ties.
bool RankDecimals(const SortKey& key, Vector& values, WordView bound, int64_t* ranks,
                  int64_t& bound_rank) {
  if (key.server != nullptr || key.type.kind != AVQ_KIND_NUMERIC || !IsInline(bound.words[0]) ||
      !values.has_decimals())
    return false;
  const Decimals& decimals = *values.decimals();
  const ScaledValue own = InlineValue(bound.words[0]);
  if (__builtin_mul_overflow(
          own.scaled / kPowersOfTen[own.scale - std::min(own.scale, decimals.scale)],
          kPowersOfTen[decimals.scale - std::min(own.scale, decimals.scale)], &bound_rank))
    return false;
  SortKey as_integer = key;
  as_integer.type = kInt8;
  RoughRanks(as_integer, {reinterpret_cast<const uint64_t*>(decimals.scaled), values.nulls()},
             values.size(), ranks);
  bound_rank = key.descending ? ~bound_rank : bound_rank;
  return true;
}

class TopRows final : public Operator {
 public:
  TopRows(Types types, std::span<const AvqSortKey> keys, uint64_t limit, AvqResources resources)
      : sorter_(types, keys, resources, limit),
        limit_(limit),
        expansion_room_(resources.memory / 4),
        part_(types),
        near_(types),
        tied_(types),
        better_(types),
        first_(types),
        only_keys_(TypesOfKeys(sorter_.keys())),
        key_store_(only_keys_.types()) {
    for (SortKey key : sorter_.keys()) {
      const auto place = static_cast<uint32_t>(stored_keys_.size());
      only_keys_.SetColumn(place, std::exchange(key.column, place));
      key_store_.Expand(place);
      stored_keys_.push_back(key);
    }
  }

  void Add(Chunk& chunk) override {
    for (uint32_t begin = 0, end = 0; begin < chunk.size(); begin = end) {
      end = EndOfExpansion(chunk, begin, sorter_.keys(), expansion_room_);
      Chunk* rows = &part_.SelectStretch(chunk, {begin, end});
      if (sorter_.bound() != nullptr) rows = NearBound(*rows);
      if (sorter_.bound() != nullptr && rows != nullptr) rows = BeforeBound(*rows);
      if (rows != nullptr) sorter_.Add(rows->size() / 2 > limit_ ? FirstOf(*rows) : *rows);
    }
  }
  void Finish() override { sorter_.Finish(); }
  Chunk* Next() override { return sorter_.Next(); }
  Types types() const override { return sorter_.types(); }
  AvqUsage usage() const override { return sorter_.usage(); }

 private:
  // Drops most of the rows that lose on the first key. Returns null if none is left.
  Chunk* NearBound(Chunk& chunk) {
    const SortKey& key = sorter_.keys()[0];
    const WordView bound = sorter_.bound()[0];
    if (SummaryLoses(key, chunk.Summarize(key.column), bound)) return nullptr;

    Vector& values = chunk.Column(key.column);
    int64_t* ranks = ranks_.get();
    int64_t bound_rank = 0;
    if (!RankDecimals(key, values, bound, ranks, bound_rank)) {
      RoughRanks(key, words_.Of(values), chunk.size(), ranks);
      RoughRanks(key, bound, 1, &bound_rank);
    }
    const int64_t any = Vectorized([=, size = chunk.size()] {
      int64_t seen = 0;
      for (uint32_t row = 0; row < size; ++row)
        seen |= ranks[row] = ranks[row] <= bound_rank ? 1 : 0;
      return seen;
    });
    return any == 0 ? nullptr : &near_.Select(chunk, RowsWhere(ranks, chunk.size(), near_.room()));
  }

  // A row that ties in every key came later, and so loses.
  Chunk* BeforeBound(Chunk& chunk) {
    int64_t* wins = ranks_.get();
    uint16_t* tied = tied_.room();
    uint32_t count = chunk.size();
    std::iota(tied, tied + count, 0);
    for (size_t i = 0; count > 0 && i < sorter_.keys().size(); ++i) {
      const SortKey& key = sorter_.keys()[i];
      const WordView values = words_.Of(tied_.Select(chunk, {tied, count}).Column(key.column));
      for (uint32_t row = 0, end = std::exchange(count, 0); row < end; ++row) {
        const int sign = CompareByKey(key, values, row, sorter_.bound()[i], 0);
        wins[tied[row]] = sign < 0 ? 1 : 0;
        tied[count] = tied[row];
        count += sign == 0 ? 1 : 0;
      }
    }
    const Rows rows = RowsWhere(wins, chunk.size(), better_.room());
    return rows.empty() ? nullptr : &better_.Select(chunk, rows);
  }

  Chunk& FirstOf(Chunk& chunk) {
    only_keys_.Show(chunk);
    key_store_.Clear();
    key_store_.Append(only_keys_);
    int64_t* wins = ranks_.get();
    std::fill_n(wins, chunk.size(), 0);
    for (const uint32_t row : order_.Sort(key_store_, stored_keys_, limit_)) wins[row] = 1;
    return first_.Select(chunk, RowsWhere(wins, chunk.size(), first_.room()));
  }

  Sorter sorter_;
  uint64_t limit_;
  size_t expansion_room_;

  // Each narrows the one before it.
  Selection part_;
  Selection near_;
  Selection tied_;
  Selection better_;
  Selection first_;
  VectorWords words_;
  RowBuffer<int64_t> ranks_;

  Rearrangement only_keys_;
  RowStore key_store_;
  std::vector<SortKey> stored_keys_;
  RowOrder order_;
};

}  // namespace

std::unique_ptr<Operator> MakeTopRows(Types types, std::span<const AvqSortKey> keys, uint64_t limit,
                                      AvqResources resources) {
  CheckArgument(!keys.empty() && limit > 0, "top rows need a key and a limit");
  return std::make_unique<TopRows>(types, keys, limit, resources);
}

}  // namespace avq::engine
