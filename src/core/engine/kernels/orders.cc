// What needs only the order of a kind: ANY and ALL of a fixed array, GREATEST and LEAST.
#include "core/engine/kernels/arrays.h"
#include "core/engine/kernels/merge.h"
#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

// A key is an integer in the kind's order, or else the datum of a value passed by reference.
int64_t KeyOf(Type type, Datum datum) {
  if (type.kind != AVQ_KIND_FLOAT) return static_cast<int64_t>(datum);
  return FloatRank(type.length == 4 ? DatumOf(double{FloatOf<float>(datum)}) : datum, 8);
}

const int64_t* KeysOf(Vector& values, Words& room) {
  const Datum* datums = values.plain_datums();
  if (values.type().kind != AVQ_KIND_FLOAT) return reinterpret_cast<const int64_t*>(datums);
  for (uint32_t row = 0; row < values.size(); ++row) room[row] = KeyOf(values.type(), datums[row]);
  return room.data();
}

struct KeyOrder {
  bool operator()(int64_t left, int64_t right) const {
    if (type.by_value) return left < right;
    if (type.kind == AVQ_KIND_NUMERIC) return CompareNumerics(left, right) < 0;
    return CompareBytes(ComparedBytes(type, left), ComparedBytes(type, right)) < 0;
  }

  Type type;
};

struct SortedArray {
  explicit SortedArray(Call& call) {
    const Type type = call.plan().element;
    const Elements elements = ElementsOf(call[1].datums()[0], type);
    has_null = elements.has_null;
    for (const Datum value : elements.values) keys.push_back(KeyOf(type, value));
    std::ranges::sort(keys, KeyOrder{type});
  }

  std::vector<int64_t> keys;
  bool has_null;
};

// The comparison is a place in {eq,ne,lt,ge,gt,le}. There are some elements.
bool HoldsForAny(uint32_t comparison, int64_t key, const std::vector<int64_t>& sorted,
                 KeyOrder less) {
  switch (comparison) {
    case 0:
      return std::ranges::binary_search(sorted, key, less);
    case 1:
      return less(sorted.front(), key) || less(key, sorted.back());
    case 2:
      return less(key, sorted.back());
    case 3:
      return !less(key, sorted.front());
    case 4:
      return less(sorted.front(), key);
    default:
      return !less(sorted.back(), key);
  }
}

void FindAny(Call& call, uint32_t comparison, const std::vector<int64_t>& sorted, int64_t* found) {
  constexpr size_t kFewElements = 16;
  const uint32_t size = call.size();
  Words room;
  const int64_t* keys = KeysOf(call[0], room);
  if (comparison == 0 && call[0].type().by_value && sorted.size() <= kFewElements) {
    Vectorized([=, elements = std::span(sorted)] {
      int64_t* __restrict flags = found;
      for (const int64_t element : elements)
        for (size_t row = 0; row < size; ++row) flags[row] |= keys[row] == element ? 1 : 0;
    });
    return;
  }
  const uint8_t* nulls = OrNoFlags(call[0].nulls());
  for (uint32_t row = 0; row < size; ++row)
    found[row] =
        nulls[row] == 0 && HoldsForAny(comparison, keys[row], sorted, {call[0].type()}) ? 1 : 0;
}

// ALL holds unless the opposite comparison holds for some element. An empty array decides even
// NULL.
template <bool kIsAll>
bool CompareWithArray(Call& call) {
  const uint32_t size = call.size();
  int64_t* results = StartBooleans(call);
  std::fill_n(results, size, 0);
  if (call[1].nulls() != nullptr) {
    std::fill_n(call.ChangeNulls(), size, 1);
    return true;
  }
  const auto& array = call.Kept<SortedArray>(call);
  if (!array.keys.empty()) FindAny(call, call.variant() ^ (kIsAll ? 1 : 0), array.keys, results);
  if (array.has_null || (!array.keys.empty() && call[0].nulls() != nullptr)) {
    Fill(call.ChangeNulls(), size,
         [=, nulls = OrNoFlags(call[0].nulls()), is_open = int64_t{array.has_null}](size_t row) {
           return nulls[row] | (is_open & ~results[row]);
         });
  }
  for (uint32_t row = 0; kIsAll && row < size; ++row) results[row] ^= 1;
  return true;
}

// The scale at which all the arguments are decimals.
std::optional<uint32_t> SharedScale(Call& call, Words& room) {
  uint32_t scale = 0;
  for (size_t i = 0; i < call.argument_count(); ++i) {
    if (call[i].type().kind != AVQ_KIND_NUMERIC || call[i].decimals() == nullptr)
      return std::nullopt;
    scale = std::max(scale, call[i].decimals()->scale);
  }
  for (size_t i = 0; i < call.argument_count(); ++i)
    if (!AtScale(call[i], scale, room)) return std::nullopt;
  return scale;
}

// GREATEST or LEAST. NULLs do not count, and of equal values the first wins.
bool Extreme(Call& call) {
  using Flags = std::array<uint8_t, kVectorSize>;
  auto& wins = call.Kept<std::vector<Flags>>(call.argument_count());
  const bool wants_greatest = call.variant() == 0;
  Words room;
  const std::optional<uint32_t> scale = SharedScale(call, room);
  const KeyOrder less{scale ? kInt8 : call.out().type()};
  Words best;
  Flags has_best{};
  std::vector<Part> parts;
  for (size_t i = 0; i < call.argument_count(); ++i) {
    const std::optional<Operand> scaled = scale ? AtScale(call[i], *scale, room) : std::nullopt;
    const int64_t* keys = scaled ? scaled->values : KeysOf(call[i], room);
    const uint8_t* nulls = OrNoFlags(call[i].nulls());
    for (uint32_t row = 0, size = call.size(); row < size; ++row) {
      const bool is_better =
          nulls[row] == 0 && (has_best[row] == 0 || (wants_greatest ? less(best[row], keys[row])
                                                                    : less(keys[row], best[row])));
      best[row] = is_better ? keys[row] : best[row];
      has_best[row] |= wins[i][row] = is_better ? 1 : 0;
    }
    parts.push_back({&call[i], wins[i].data(), {}});
  }
  Merge(parts, call.size(), call.out());
  return true;
}

constexpr Family kFamilies[] = {
    {"ANY_{eq,ne,lt,ge,gt,le}", CompareWithArray<false>, 3, kTotal | kTakesNulls, 0, 0b10},
    {"ALL_{eq,ne,lt,ge,gt,le}", CompareWithArray<true>, 3, kTotal | kTakesNulls, 0, 0b10},
    {"{GREATEST,LEAST}", Extreme, 3, kTotal | kTakesNulls},
};

}  // namespace

Families OrderKernels() { return kFamilies; }

}  // namespace avq::engine
