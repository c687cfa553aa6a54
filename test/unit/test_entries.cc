#include "test_entries.h"

#include <deque>

#include "core/index/run.h"

namespace avq::test {
namespace {

// The arrays of an AvqEntries, and the values that they point to.
class EntryArrays {
 public:
  EntryArrays(std::span<const AvqColumnType> columns, uint32_t count)
      : columns_(columns),
        tids_(count),
        values_(count * columns.size()),
        nulls_(std::make_unique<bool[]>(values_.size())) {}

  AvqEntries view() {
    return {static_cast<uint32_t>(tids_.size()), static_cast<uint32_t>(columns_.size()),
            tids_.data(), values_.data(), nulls_.get()};
  }

  void Set(size_t index, const Entry& entry) {
    tids_[index] = entry.first;
    for (size_t column = 0, at = index * columns_.size(); column < columns_.size();
         ++column, ++at) {
      const Value& value = entry.second[column];
      const Value& kept = kept_.emplace_back(value + std::string(AVQ_READ_SLACK, 0));
      const auto* bytes = reinterpret_cast<const uint8_t*>(kept.data());
      nulls_[at] = value.empty();
      values_[at] = columns_[column].by_value ? LoadSigned(bytes, columns_[column].length)
                                              : AddressDatum(bytes);
    }
  }

  Entry Get(size_t index) const {
    Entry entry{tids_[index], {}};
    for (size_t column = 0, at = index * columns_.size(); column < columns_.size();
         ++column, ++at) {
      const AvqColumnType& type = columns_[column];
      if (nulls_[at]) {
        entry.second.emplace_back();
      } else if (type.by_value) {
        entry.second.push_back(Fixed(values_[at]).substr(0, type.length));
      } else {
        const Bytes bytes = BytesOfDatum(type, values_[at]);
        entry.second.emplace_back(bytes.begin(), bytes.end());
      }
    }
    return entry;
  }

 private:
  std::span<const AvqColumnType> columns_;
  std::vector<uint64_t> tids_;
  std::vector<uint64_t> values_;
  std::unique_ptr<bool[]> nulls_;
  std::deque<Value> kept_;
};

}  // namespace

Table RandomIndexedTable(Random& random, uint32_t row_count, uint32_t column_count) {
  Table table = RandomTable(random, row_count, column_count);
  for (Row& row : table.rows) {
    row.values.resize(column_count);
    for (size_t column = 0; column < column_count; ++column) {
      // An index holds no pointers to values that are stored elsewhere.
      if (table.columns[column].length == AVQ_LENGTH_VARLENA &&
          row.values[column].starts_with('\1'))
        row.values[column].clear();
    }
  }
  return table;
}

EntryList::EntryList(const Table& table, const std::vector<uint64_t>& row_tids)
    : columns(table.columns), rows(table.rows), tids(row_tids) {}

CodedRun::CodedRun(const EntryList& list, uint32_t first, size_t capacity)
    : columns(list.columns), representative(list.At(first)), body(capacity) {
  const auto count =
      static_cast<uint32_t>(std::min<size_t>(list.tids.size() - first, AVQ_MAX_RUN_ENTRIES + 1));
  EntryArrays arrays(columns, count);
  for (uint32_t i = 0; i < count; ++i) arrays.Set(i, list.At(first + i));
  const AvqRunBody coded = EncodeRun(columns.data(), arrays.view(), body);
  entry_count = coded.entry_count;
  size = coded.size;
  body.resize(size + AVQ_READ_SLACK);
  body.shrink_to_fit();
}

std::vector<Entry> CodedRun::Decode() const {
  if (size == 0) return {representative};
  ByteReader head({body.data(), size});
  const AvqRunRoom needed = ReadRunRoom(head);
  std::vector<uint64_t> room((needed.value_bytes + AVQ_READ_SLACK + 7) / 8);
  EntryArrays arrays(columns, needed.entry_count);
  arrays.Set(0, representative);
  DecodeRun(columns.data(), {body.data(), size}, static_cast<uint32_t>(columns.size()),
            arrays.view(), reinterpret_cast<uint8_t*>(room.data()));
  std::vector<Entry> entries(needed.entry_count);
  for (size_t i = 0; i < entries.size(); ++i) entries[i] = arrays.Get(i);
  return entries;
}

}  // namespace avq::test
