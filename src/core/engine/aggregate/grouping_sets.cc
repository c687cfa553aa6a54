#include "core/engine/aggregate/grouping_sets.h"

namespace avq::engine {
namespace {

std::vector<Type> WithKeyCopies(Types input, std::span<const AvqKey> keys) {
  std::vector<Type> types(input.begin(), input.end());
  for (const AvqKey& key : keys) types.push_back(input[key.column]);
  types.push_back(kInt4);
  return types;
}

}  // namespace

GroupingSets::GroupingSets(Types input, std::span<const AvqKey> keys,
                           std::span<const uint64_t> sets)
    : input_count_(static_cast<uint32_t>(input.size())),
      keys_(keys.begin(), keys.end()),
      sets_(sets),
      output_(WithKeyCopies(input, keys)) {
  for (uint32_t column = 0; column < input_count_; ++column) output_.SetColumn(column, column);
  for (const AvqKey& key : keys) nulls_.emplace_back(input[key.column]).StartConstant(0, true);
  output_.SetVector(input_count_ + static_cast<uint32_t>(keys.size()), number_);
}

std::vector<AvqKey> GroupingSets::OutputKeys() const {
  std::vector<AvqKey> keys = keys_;
  keys.push_back({0, AVQ_SAME_BYTES, nullptr});
  for (uint32_t i = 0; i < keys.size(); ++i) keys[i].column = input_count_ + i;
  return keys;
}

Chunk& GroupingSets::Show(Chunk& base, uint32_t set) {
  for (uint32_t key = 0; key < keys_.size(); ++key) {
    if ((sets_[set] >> key & 1) != 0) {
      output_.SetColumn(input_count_ + key, keys_[key].column);
    } else {
      output_.SetVector(input_count_ + key, nulls_[key]);
    }
  }
  std::fill_n(number_.StartIntegers(base.size()), base.size(), set);
  output_.Show(base);
  return output_;
}

void GroupingSets::AddEmptyGroups(GroupTable& table) {
  VectorChunk one_row({});
  uint32_t group = 0;
  one_row.Start(1);
  for (uint32_t set = 0; set < sets_.size(); ++set)
    if (sets_[set] == 0) table.Find(Show(one_row, set), true, &group);
}

void GroupingSets::Add(Chunk& chunk) {
  input_ = &chunk;
  next_set_ = 0;
}

Chunk* GroupingSets::Next() {
  return input_ == nullptr || next_set_ == sets_.size() ? nullptr : &Show(*input_, next_set_++);
}

}  // namespace avq::engine
