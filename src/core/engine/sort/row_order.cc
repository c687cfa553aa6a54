#include "core/engine/sort/row_order.h"

#include <deque>
#include <numeric>

#include "core/engine/host.h"
#include "core/engine/sort/key_field.h"
#include "core/engine/sort/value_order.h"

namespace avq::engine {
namespace {

bool IsNumber(const SortKey& key) {
  return key.server == nullptr && key.type.kind <= AVQ_KIND_NUMERIC;
}

bool IsInOrder(SortKeys keys, const WordView* words, uint32_t rows) {
  if (keys.size() == 1 && keys[0].is_integer() && words->nulls == nullptr) {
    const std::span values(reinterpret_cast<const int64_t*>(words->words), rows);
    return keys[0].descending ? std::is_sorted(values.rbegin(), values.rend())
                              : std::is_sorted(values.begin(), values.end());
  }
  for (uint32_t row = 1; row < rows; ++row) {
    if (row % kVectorSize == 0) CheckInterrupts();
    if (CompareRows(keys, words, row - 1, words, row) > 0) return false;
  }
  return true;
}

// A stable sort can leave out the last keys, if the rows came in their order, as times often do.
SortKeys NeededKeys(SortKeys keys, const WordView* words, uint32_t rows) {
  for (size_t count = 0; count < keys.size(); ++count) {
    const SortKeys rest = keys.subspan(count);
    const bool is_cheap = count == 0 || std::ranges::all_of(rest, IsNumber);
    if (is_cheap && IsInOrder(rest, words + count, rows)) return keys.first(count);
  }
  return keys;
}

// Each level is worked out when some rows first tie in all before it.
class Levels {
 public:
  Levels(SortKeys keys, const WordView* words, uint32_t rows, uint64_t* scratch)
      : keys_(keys), words_(words), rows_(rows), form_{BitWidth(rows)}, scratch_(scratch) {}

  ItemForm form() const { return form_; }

  // The items must be in the order of their places. Only the first `limit` matter.
  void Sort(Items items, size_t depth, size_t limit) {
    if (depth == levels_.size()) AddLevel();
    Arrange(levels_[depth], items);
    if (depth + 1 == levels_.size() && IsComplete()) return;
    for (size_t begin = 0, end = 0; begin < std::min(items.size(), limit); begin = end) {
      end = form_.EndOfTie(items, begin);
      if (end - begin == 1) continue;
      if (++ties_ % kVectorSize == 0) CheckInterrupts();
      Sort(items.subspan(begin, end - begin), depth + 1, limit - begin);
    }
  }

 private:
  struct Part {
    const KeyField* field;
    uint32_t skipped;
    uint32_t count;
  };
  struct Level {
    std::vector<Part> parts;
    std::optional<size_t> by_value;  // a key
  };

  bool IsComplete() const {
    return next_key_ == keys_.size() && next_field_ == fields_.size() && !unranked_;
  }

  // Ranking takes a look-up for each row. It always saves the server's comparisons on the first key
  // if values recur, but a later key may hardly be compared at all.
  uint32_t MostDistinct(size_t key) const {
    constexpr uint32_t kFitsCache = 1U << 15;
    if (keys_[key].is_string()) return std::min(rows_ / 16, kFitsCache);
    return key == 0 ? rows_ / 4 : rows_ / 64;
  }

  void NormaliseNextKey() {
    const size_t key = next_key_++;
    fields_.push_back(KeyField::OfNulls(keys_[key], words_[key], rows_));
    if (auto field = KeyField::OfValues(keys_[key], words_[key], rows_, MostDistinct(key))) {
      fields_.push_back(std::move(*field));
    } else {
      unranked_ = key;
    }
  }

  void AddLevel() {
    Level& level = levels_.emplace_back();
    for (uint32_t used = 0; used < form_.key_bits() && !IsComplete();) {
      if (next_field_ < fields_.size()) {
        const KeyField& field = fields_[next_field_];
        const uint32_t count = std::min(field.bits() - skipped_, form_.key_bits() - used);
        if (count > 0) level.parts.push_back({&field, skipped_, count});
        used += count;
        skipped_ += count;
        if (skipped_ == field.bits()) skipped_ = 0;
        if (skipped_ == 0) ++next_field_;
      } else if (unranked_) {
        if (used == 0) std::swap(level.by_value, unranked_);
        return;
      } else if (used >= form_.place_bits && !IsNumber(keys_[next_key_])) {
        return;  // there may be no ties, and then it need not be ranked
      } else {
        NormaliseNextKey();
      }
    }
  }

  void Arrange(const Level& level, Items items) {
    if (level.by_value) {
      // An earlier level has set the NULLs apart.
      const SortKey& key = keys_[*level.by_value];
      const WordView values = words_[*level.by_value];
      if (!values.IsNullAt(key.type, form_.Place(items[0])))
        SortByValue(key, values.words, form_, items, scratch_);
      return;
    }
    for (size_t vector = 0; vector < VectorCount(items.size()); ++vector) {
      const Items some = VectorOf(items, vector);
      for (uint64_t& item : some) item = form_.Place(item);
      for (const Part& part : level.parts)
        part.field->Append(part.skipped, part.count, form_, some);
    }
    RadixSort(items, scratch_);
  }

  SortKeys keys_;
  const WordView* words_;
  uint32_t rows_;
  ItemForm form_;
  uint64_t* scratch_;

  std::deque<KeyField> fields_;
  std::vector<Level> levels_;
  // What the levels so far have not taken.
  size_t next_field_ = 0;
  uint32_t skipped_ = 0;
  std::optional<size_t> unranked_;
  size_t next_key_ = 0;
  uint32_t ties_ = 0;
};

}  // namespace

size_t RowOrder::BytesPerRow(SortKeys keys) {
  size_t bytes = 2 * sizeof(uint64_t);
  for (const SortKey& key : keys)
    bytes += IsNumber(key) ? 0 : key.is_string() ? sizeof(uint32_t) : 3 * sizeof(uint32_t);
  return bytes;
}

Ints RowOrder::Sort(const RowStore& store, SortKeys keys, uint64_t limit) {
  const uint32_t rows = store.size();
  const std::vector<WordView> words = WordsOf(store, keys);
  const MutableInts places(reinterpret_cast<uint32_t*>(scratch_.Extend(rows)),
                           std::min<uint64_t>(rows, limit));
  keys = NeededKeys(keys, words.data(), rows);
  if (keys.empty()) {
    std::iota(places.begin(), places.end(), 0);
    return places;
  }

  const Items items(items_.Extend(rows), rows);
  std::iota(items.begin(), items.end(), 0);
  Levels levels(keys, words.data(), rows, scratch_.data());
  levels.Sort(items, 0, places.size());
  for (size_t i = 0; i < places.size(); ++i) places[i] = levels.form().Place(items[i]);
  return places;
}

}  // namespace avq::engine
