#include "core/engine/hash/group_table.h"

#include "core/engine/data/packed_numeric.h"
#include "core/engine/dispatch.h"
#include "core/engine/hash/key_values.h"

namespace avq::engine {
namespace {

// A larger array would miss the processor's cache as often as hashing does.
constexpr size_t kLargestCache = size_t{1} << 20;
constexpr size_t kSmallCache = size_t{32} << 10;

bool EqualValuesCanDiffer(Type type, const AvqKey& key) {
  if (key.equality != AVQ_SAME_VALUE) return key.equality == AVQ_SAME_TO_SERVER;
  return type.kind == AVQ_KIND_FLOAT || type.kind == AVQ_KIND_NUMERIC ||
         type.kind == AVQ_KIND_PADDED_TEXT;
}

std::optional<int64_t> OnlyInteger(Vector& values) {
  if (values.type().kind != AVQ_KIND_INTEGER || values.nulls() != nullptr ||
      values.integers()[0] != values.integers()[values.size() - 1])
    return std::nullopt;
  const Range bounds = values.tight_bounds();
  return bounds.lowest == bounds.highest ? std::optional(bounds.lowest) : std::nullopt;
}

// An even word is twice the number of a value in the table, or 2^63 for one that it lacks.
void NumberLongNumerics(ValueTable& table, std::span<uint64_t> words, bool may_add) {
  for (uint64_t& word : words) {
    if (word == 0 || IsInline(word)) continue;
    Vector one(kText);
    uint32_t number = kNoNumber;
    one.BorrowDatums(1, &word);
    table.Find(one, may_add, &number);
    word = number == kNoNumber ? uint64_t{1} << 63 : uint64_t{number} << 1;
  }
}

void ReadNumerics(const ValueTable& table, std::span<uint64_t> words, Vector& out) {
  Arena even;
  for (uint64_t& word : words) {
    if (word == 0 || IsInline(word)) continue;
    Vector one(kText);
    const auto number = static_cast<uint32_t>(word >> 1);
    table.Read({&number, 1}, one);
    word = PackNumeric(one.datums()[0], even);
  }
  UnpackNumerics(words, out);
  if (even.used() > 0) out.OwnValues();
}

}  // namespace

GroupTable::GroupTable(Types input, std::span<const AvqKey> keys, size_t memory)
    : max_cached_(std::clamp(memory / 4, kSmallCache, kLargestCache) / sizeof(uint32_t)),
      uncached_(input) {
  CheckArgument(!keys.empty() && keys.size() <= AVQ_MAX_GROUP_KEYS, "a wrong number of keys");
  for (const AvqKey& key : keys) {
    Field& field = fields_.emplace_back();
    field.key = key;
    field.type = input[key.column];
    if (!HasKeyWords(field.type, key)) {
      field.values = std::make_unique<ValueTable>(field.type, key, memory / 4 / keys.size());
    } else if (field.type.kind == AVQ_KIND_NUMERIC) {
      field.values = std::make_unique<ValueTable>(kText, AvqKey{0, AVQ_SAME_BYTES, nullptr}, 0);
    }
  }
  if (keys.size() == 1 && !HasKeyWords(fields_[0].type, keys[0])) return;

  for (Field& field : fields_)
    if (EqualValuesCanDiffer(field.type, field.key))
      field.firsts = std::make_unique<StoredColumn>(field.type);
  width_ = LayOutFields();
  tuples_.emplace(width_);
}

uint32_t GroupTable::LayOutFields() {
  std::vector<uint32_t> used;
  for (Field& field : fields_) {
    field.bits = !HasKeyWords(field.type, field.key) ? 32
                 : field.type.by_value               ? 8 * field.type.length
                                                     : 64;
    while (field.word < used.size() && used[field.word] + field.bits > 64) ++field.word;
    if (field.word == used.size()) used.push_back(0);
    field.shift = used[field.word];
    used[field.word] += field.bits;
  }
  return static_cast<uint32_t>(used.size());
}

size_t GroupTable::memory() const {
  size_t sum = cache_.memory() + (tuples_ ? tuples_->memory() : 0);
  for (const Field& field : fields_) {
    sum += field.values != nullptr ? field.values->memory() : 0;
    sum += field.firsts != nullptr ? field.firsts->memory() : 0;
  }
  return sum;
}

const uint64_t* GroupTable::WordsOf(Field& field, Vector& values, bool may_add, uint64_t* room) {
  if (!HasKeyWords(field.type, field.key)) {
    IntVector numbers;
    field.values->Find(values, may_add, numbers.data());
    std::copy_n(numbers.begin(), values.size(), room);
    return room;
  }
  const uint64_t* words = WordsOfKey(values, field.key, scratch_, room);
  if (scratch_.used() > 0) {
    NumberLongNumerics(*field.values, {room, values.size()}, may_add);
    scratch_.Clear();
  }
  return words;
}

void GroupTable::FindByValues(Chunk& chunk, bool may_add, uint32_t* groups) {
  const size_t count = chunk.size();
  const size_t width = width_;
  std::array<uint64_t, kVectorSize> room;
  std::array<uint64_t, kVectorSize> null_masks;
  bool has_nulls = false;
  tuple_room_.resize(std::max(tuple_room_.size(), count * width));

  for (Field& field : fields_) {
    Vector& values = chunk.Column(field.key.column);
    const uint64_t* words = WordsOf(field, values, may_add, room.data());
    uint64_t* __restrict to = &tuple_room_[field.word];
    const uint64_t mask = ~uint64_t{0} >> (64 - field.bits);
    const uint32_t shift = field.shift;
    for (size_t row = 0; shift == 0 && row < count; ++row) to[row * width] = words[row] & mask;
    for (size_t row = 0; shift != 0 && row < count; ++row)
      to[row * width] |= (words[row] & mask) << shift;

    // The others have a word or a number for NULL.
    const uint8_t* nulls = field.values == nullptr ? values.nulls() : nullptr;
    if (nulls == nullptr) continue;
    if (!std::exchange(has_nulls, true)) std::fill_n(null_masks.begin(), count, 0);
    for (size_t row = 0; row < count; ++row)
      null_masks[row] |= uint64_t{nulls[row]} << (&field - fields_.data());
  }
  const uint32_t known_groups = size();
  tuples_->Find(tuple_room_.data(), has_nulls ? null_masks.data() : nullptr, chunk.size(), may_add,
                groups);
  if (size() > known_groups) KeepFirsts(chunk, known_groups, groups);
}

void GroupTable::KeepFirsts(Chunk& chunk, uint32_t known_groups, const uint32_t* groups) {
  std::array<uint16_t, kVectorSize> rows;
  uint32_t count = 0;
  for (Field& field : fields_) {
    if (field.firsts == nullptr) continue;
    for (uint16_t row = 0; known_groups + count < size(); ++row)
      if (groups[row] == known_groups + count + 1) rows[count++] = row;
    Vector firsts(field.type);
    firsts.Gather(chunk.Column(field.key.column), {rows.data(), count});
    field.firsts->Append(firsts, true);
  }
}

bool GroupTable::FollowCodes(Chunk& chunk) {
  size_t combinations = 1;
  size_t most = max_cached_;
  for (Field& field : fields_) {
    Vector& values = chunk.Column(field.key.column);
    std::pair<bool, uint64_t> digit;
    if (const Dictionary* dictionary = values.dictionary()) {
      // Few of the combinations of several keys occur, but nearly all the codes of one do.
      const size_t rows = dictionary->traits().rows;
      most = std::min(most, fields_.size() > 1 ? 4 * rows : rows / 2);
      combinations = std::min(combinations * dictionary->traits().size, max_cached_ + 1);
      digit = {true, dictionary->traits().identity};
    } else if (const std::optional<int64_t> only = OnlyInteger(values)) {
      // It may change with each chunk, so clearing the cache must be quick.
      most = std::min(most, kSmallCache / sizeof(uint32_t));
      digit = {false, *only};
    } else {
      return false;
    }
    has_cache_ &= std::exchange(field.cached, digit) == digit;
    if (combinations > most) return false;
  }
  if (!has_cache_) cache_.Reset(combinations);
  return has_cache_ = true;
}

Ints GroupTable::CombinedCodes(Chunk& chunk, uint32_t* room) {
  const uint32_t count = chunk.size();
  const uint32_t* combined = nullptr;
  for (const Field& field : fields_) {
    Vector& values = chunk.Column(field.key.column);
    if (values.dictionary() == nullptr) continue;
    if (combined != nullptr) {
      Vectorized([=, radix = values.dictionary()->traits().size, codes = values.codes()] {
        for (uint32_t row = 0; row < count; ++row) room[row] = combined[row] * radix + codes[row];
      });
    }
    combined = combined != nullptr ? room : values.codes();
  }
  if (combined == nullptr) std::fill_n(room, count, 0);
  return {combined != nullptr ? combined : room, count};
}

void GroupTable::Find(Chunk& chunk, bool may_add, uint32_t* groups) {
  if (!tuples_)
    return fields_[0].values->Find(chunk.Column(fields_[0].key.column), may_add, groups);
  if (!FollowCodes(chunk)) return FindByValues(chunk, may_add, groups);
  IntVector room;
  cache_.LookUp(CombinedCodes(chunk, room.data()), groups, [&](Rows rows, uint32_t* found) {
    FindByValues(uncached_.Select(chunk, rows), may_add, found);
  });
}

void GroupTable::ReadKey(uint32_t key, Ints groups, Vector& out) const {
  const Field& field = fields_[key];
  const auto count = static_cast<uint32_t>(groups.size());
  IntVector numbers;
  if (!tuples_) return field.values->Read(groups, out);
  if (field.firsts != nullptr) {
    for (uint32_t row = 0; row < count; ++row) numbers[row] = groups[row] - 1;
    return field.firsts->Read({numbers.data(), count}, out);
  }

  std::array<uint64_t, kVectorSize> room;
  uint64_t* words = field.values == nullptr ? out.StartDatums(count) : room.data();
  for (uint32_t row = 0; row < count; ++row)
    words[row] = SignExtended(tuples_->Word(groups[row], field.word) >> field.shift,
                              static_cast<int>(field.bits / 8));
  if (field.type.kind == AVQ_KIND_NUMERIC) return ReadNumerics(*field.values, {words, count}, out);
  if (field.values != nullptr) {
    std::copy_n(words, count, numbers.begin());
    return field.values->Read({numbers.data(), count}, out);
  }
  if (!tuples_->has_nulls()) return;
  uint8_t* nulls = out.StartNulls();
  for (uint32_t row = 0; row < count; ++row) nulls[row] = tuples_->NullMask(groups[row]) >> key & 1;
}

}  // namespace avq::engine
