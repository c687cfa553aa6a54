#include "core/engine/sort/value_order.h"

#include "core/engine/data/packed_numeric.h"
#include "core/engine/host.h"

namespace avq::engine {
namespace {

// A merge sort, which makes fewer comparisons than any other common one. Neighbours in its result
// have been compared with each other, so only those that ever tied need another look.
class ComparisonSort {
 public:
  ComparisonSort(const SortKey& key, const uint64_t* words, ItemForm form)
      : key_(key), words_(words), form_(form) {}

  void Run(Items items, uint64_t first_position, uint64_t* scratch) {
    for (uint64_t& item : items) item = form_.Place(item);
    Sort(items, scratch);
    uint64_t previous = 0;
    for (size_t i = 0, position = 0; i < items.size(); ++i) {
      if ((previous & items[i] & kHasTied) == 0 || Compare(previous, items[i]) != 0) position = i;
      previous = items[i];
      items[i] = form_.WithKey(previous, first_position + position);
    }
  }

 private:
  static constexpr uint64_t kHasTied = uint64_t{1} << 63;

  int Compare(uint64_t left, uint64_t right) {
    if (++comparisons_ % kVectorSize == 0) CheckInterrupts();
    const uint64_t one = words_[form_.Place(left)];
    const uint64_t other = words_[form_.Place(right)];
    const int sign = one == other ? 0 : CompareValues(key_, one, other);
    return key_.descending ? -sign : sign;
  }

  void Sort(Items items, uint64_t* scratch) {
    if (items.size() < 2) return;
    const size_t half = items.size() / 2;
    Sort(items.first(half), scratch);
    Sort(items.subspan(half), scratch);
    std::copy_n(items.data(), half, scratch);
    size_t left = 0;
    size_t to = 0;
    for (size_t right = half; left < half && right < items.size();) {
      const int sign = Compare(scratch[left], items[right]);
      if (sign == 0) {
        scratch[left] |= kHasTied;
        items[right] |= kHasTied;
      }
      items[to++] = sign <= 0 ? scratch[left++] : items[right++];
    }
    std::copy(scratch + left, scratch + half, items.data() + to);
  }

  const SortKey& key_;
  const uint64_t* words_;
  ItemForm form_;
  uint32_t comparisons_ = 0;
};

// Sorts by a few bytes at a time, and goes on only with the strings that tie in them.
class PrefixSort {
 public:
  PrefixSort(const SortKey& key, const uint64_t* words, ItemForm form)
      : key_(key),
        words_(words),
        form_(form),
        step_(std::min(6U, (form.key_bits() - kLengthBits) / 8)) {}

  void Run(Items all, uint64_t* scratch) {
    Take(all, {0, all.size(), 0}, scratch);
    while (!pending_.empty()) {
      const Group group = pending_.back();
      pending_.pop_back();
      Split(all, group, scratch);
    }
  }

 private:
  // How many bytes are left, up to one more than a step.
  static constexpr uint32_t kLengthBits = 3;
  static constexpr size_t kFewStrings = 8;
  static constexpr size_t kPrefetchDistance = 16;

  struct Group {
    size_t begin;
    size_t size;
    size_t depth;  // its strings agree in so many bytes
  };

  Bytes Rest(uint64_t item, size_t depth) const {
    return ComparedBytes(key_.type, words_[form_.Place(item)]).subspan(depth);
  }

  size_t SharedLength(Items items, size_t depth) const {
    Bytes shared = Rest(items.back(), depth);
    for (size_t i = 0; !shared.empty() && i < items.size(); ++i)
      shared = {shared.begin(), std::ranges::mismatch(shared, Rest(items[i], depth)).in1};
    return shared.size();
  }

  uint64_t Flip() const {
    return key_.descending ? (uint64_t{1} << (8 * step_ + kLengthBits)) - 1 : 0;
  }

  void LoadPrefixes(Items items, size_t depth) const {
    for (size_t i = 0; i < items.size(); ++i) {
      if (i + 2 * kPrefetchDistance < items.size()) {
        __builtin_prefetch(&words_[form_.Place(items[i + 2 * kPrefetchDistance])]);
        __builtin_prefetch(AddressOf(words_[form_.Place(items[i + kPrefetchDistance])]));
      }
      // An arena has slack after each value.
      const Bytes rest = Rest(items[i], depth);
      const uint64_t own = (uint64_t{1} << 8 * std::min<size_t>(rest.size(), step_)) - 1;
      const uint64_t prefix =
          __builtin_bswap64(Load<uint64_t>(rest.data()) & own) >> (64 - 8 * step_);
      const uint64_t length = std::min<size_t>(rest.size(), step_ + 1);
      items[i] = form_.WithKey(items[i], (prefix << kLengthBits | length) ^ Flip());
    }
  }

  void Take(Items all, Group group, uint64_t* scratch) {
    if (group.size > kFewStrings) return pending_.push_back(group);
    ComparisonSort(key_, words_, form_)
        .Run(all.subspan(group.begin, group.size), group.begin, scratch);
  }

  void Split(Items all, Group group, uint64_t* scratch) {
    CheckInterrupts();
    const Items items = all.subspan(group.begin, group.size);
    const size_t depth = group.depth + SharedLength(items, group.depth);
    LoadPrefixes(items, depth);
    RadixSort(items, scratch);
    for (size_t begin = 0, end = 0; begin < items.size(); begin = end) {
      end = form_.EndOfTie(items, begin);
      const uint64_t length = (form_.Key(items[begin]) ^ Flip()) & ((1U << kLengthBits) - 1);
      if (end - begin > 1 && length > step_) {
        Take(all, {group.begin + begin, end - begin, depth + step_}, scratch);
        continue;
      }
      for (size_t i = begin; i < end; ++i) items[i] = form_.WithKey(items[i], group.begin + begin);
    }
  }

  const SortKey& key_;
  const uint64_t* words_;
  ItemForm form_;
  uint32_t step_;
  std::vector<Group> pending_;
};

// Numbers a stored column's values by their bytes, in the order in which they first come.
class DistinctValues {
 public:
  explicit DistinctValues(Type type) : type_(type), slots_(kFirstSlots) {}

  const std::vector<uint64_t>& words() const { return words_; }

  uint32_t Number(uint64_t word) {
    uint32_t* slot = Find(word);
    if (*slot != 0) return *slot - 1;
    words_.push_back(word);
    *slot = static_cast<uint32_t>(words_.size());
    if (2 * words_.size() > slots_.size()) Grow();
    return static_cast<uint32_t>(words_.size() - 1);
  }

 private:
  static constexpr size_t kFirstSlots = 64;

  bool IsAddress(uint64_t word) const {
    return !type_.by_value && !(type_.kind == AVQ_KIND_NUMERIC && IsInline(word));
  }

  static uint64_t Mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    return hash ^ hash >> 32;
  }

  uint64_t Hash(uint64_t word) const {
    if (!IsAddress(word)) return Mix(0, Mix(0, word));
    Bytes rest = WholeValue(type_, word);
    uint64_t hash = 0;
    for (; rest.size() >= 8; rest = rest.subspan(8)) hash = Mix(hash, Load<uint64_t>(rest.data()));
    return Mix(0, Mix(hash, Load<uint64_t>(rest.data()) & ((uint64_t{1} << 8 * rest.size()) - 1)));
  }

  bool AreSame(uint64_t left, uint64_t right) const {
    return left == right || (IsAddress(left) && IsAddress(right) &&
                             CompareBytes(WholeValue(type_, left), WholeValue(type_, right)) == 0);
  }

  uint32_t* Find(uint64_t word) {
    for (uint64_t index = Hash(word);; ++index) {
      uint32_t* slot = &slots_[index & (slots_.size() - 1)];
      if (*slot == 0 || AreSame(words_[*slot - 1], word)) return slot;
    }
  }

  void Grow() {
    slots_.assign(2 * slots_.size(), 0);
    for (uint32_t i = 0; i < words_.size(); ++i) *Find(words_[i]) = i + 1;
  }

  Type type_;
  std::vector<uint32_t> slots_;  // a number plus 1
  std::vector<uint64_t> words_;
};

}  // namespace

void SortByValue(const SortKey& key, const uint64_t* words, ItemForm form, Items items,
                 uint64_t* scratch) {
  if (key.is_string()) return PrefixSort(key, words, form).Run(items, scratch);
  ComparisonSort(key, words, form).Run(items, 0, scratch);
}

bool RankValues(const SortKey& key, WordView values, uint32_t rows, uint32_t most_distinct,
                Array<uint32_t>& ranks) {
  DistinctValues distinct(key.type);
  uint32_t* numbers = ranks.Extend(rows);
  for (uint32_t row = 0; row < rows; ++row) {
    if (row % kVectorSize == 0) CheckInterrupts();
    numbers[row] = values.IsNullAt(key.type, row) ? 0 : distinct.Number(values.words[row]) + 1;
    if (numbers[row] > most_distinct) return false;
  }

  const size_t count = distinct.words().size();
  const ItemForm form{BitWidth(count)};
  std::vector<uint64_t> items(2 * count + 1);
  uint64_t* scratch = &items[count];
  for (size_t i = 0; i < count; ++i) items[i] = i;
  SortKey ascending = key;
  ascending.descending = false;
  SortByValue(ascending, distinct.words().data(), form, {items.data(), count}, scratch);

  scratch[0] = 0;
  for (size_t i = 0; i < count; ++i) scratch[form.Place(items[i]) + 1] = form.Key(items[i]);
  for (uint32_t row = 0; row < rows; ++row)
    numbers[row] = static_cast<uint32_t>(scratch[numbers[row]]);
  return true;
}

}  // namespace avq::engine
