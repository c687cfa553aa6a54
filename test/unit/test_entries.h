// Index entries for tests, and a way to code runs of them and read those back.
#ifndef AVQ_TEST_UNIT_TEST_ENTRIES_H
#define AVQ_TEST_UNIT_TEST_ENTRIES_H

#include "core/avq_index.h"
#include "test_table.h"

namespace avq::test {

using Entry = std::pair<uint64_t, std::vector<Value>>;

// As RandomTable, but every row has every column.
Table RandomIndexedTable(Random& random, uint32_t row_count, uint32_t column_count);

struct EntryList {
  EntryList(const Table& table, const std::vector<uint64_t>& row_tids);
  Entry At(uint32_t index) const { return {tids[index], rows[index].values}; }

  std::vector<AvqColumnType> columns;
  std::vector<Row> rows;
  std::vector<uint64_t> tids;
};

struct CodedRun {
  // Codes the run that starts with entry `first`.
  CodedRun(const EntryList& list, uint32_t first, size_t capacity);
  // Throws Error on a damaged body. Each array has exactly the room that the interface asks for.
  std::vector<Entry> Decode() const;

  std::vector<AvqColumnType> columns;
  Entry representative;
  uint32_t entry_count;
  std::vector<uint8_t> body;  // with slack
  size_t size;
};

}  // namespace avq::test

#endif
