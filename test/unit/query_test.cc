// The query operators, each against a plain loop over the decoded rows.
#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <regex>

#include "core/api/query_handles.h"
#include "core/simd/kernels.h"
#include "test_table.h"

namespace avq::test {
namespace {

constexpr uint32_t kRows = 2500;

// Columns: a small integer with NULLs, a wide one, distinct text with NULLs, and repeated text with
// NULLs.
Table MakeTable(Random& random) {
  Table table{.columns = {kInt4, kInt8, kText, kText}, .rows = {}, .pages = {}};
  for (uint32_t i = 0; i < kRows; ++i) {
    std::string text;
    for (size_t length = random() % 30; length > 0; --length) text += "ab%c"[random() % 4];
    table.rows.push_back({{random() % 9 == 0 ? "" : Fixed(static_cast<int32_t>(random() % 40) - 7),
                           Fixed(static_cast<int64_t>(random() >> 20) - (int64_t{1} << 43)),
                           random() % 9 == 0 ? "" : Varlena(text)}});
    table.rows.back().values.push_back(table.rows[i % 300].values[2]);
  }
  return table;
}

class QueryTest : public testing::TestWithParam<bool> {
 protected:
  QueryTest() {
    ForceScalar(GetParam());
    reader_.Attach(block_);
  }
  ~QueryTest() override { ForceScalar(false); }

  template <typename T>
  std::optional<T> NumberAt(uint32_t row, uint32_t column) const {
    const Value& value = table_.rows[row].values[column];
    if (value.empty()) return std::nullopt;
    return Load<T>(reinterpret_cast<const uint8_t*>(value.data()));
  }

  // Calls visit(rows, first_row) with a random selection from each vector.
  template <typename Visit>
  void ForEachVector(Visit visit) {
    for (uint32_t vector = 0; vector < block_.vector_count(); ++vector) {
      reader_.Seek(vector);
      RowMask rows = avq_mask_of_range(0, reader_.row_count());
      KeepRowsIf(rows, [&](uint32_t) { return vector == 0 || random_() % 8 < 3 * vector - 2; });
      visit(rows, vector * kVectorSize);
    }
  }

  template <typename Filter, typename Passes>
  void ExpectFilter(Filter filter, Passes passes) {
    ForEachVector([&](RowMask rows, uint32_t first) {
      RowMask expected = rows;
      KeepRowsIf(expected, [&](uint32_t row) { return passes(first + row); });
      filter(rows);
      EXPECT_TRUE(std::ranges::equal(rows.words, expected.words)) << "at row " << first;
    });
  }

  Random random_{7};
  Table table_ = MakeTable(random_);
  Coded coded_{table_};
  AvqBlock block_ = coded_.Open();
  Reader reader_;
};

TEST_P(QueryTest, CodeSetsOfAnyShape) {
  for (const uint32_t column : {0, 1}) {
    const AvqCodeSpace space = CodeSpaceOf(block_.column(column));
    ASSERT_EQ(space.kind, AVQ_CODES_INTEGERS);
    for (const int count : {0, 1, 4, 15}) {
      CodeSet set;
      std::vector<std::pair<int64_t, int64_t>> ranges;
      for (int i = 0; i < count; ++i) {
        const uint64_t first = space.first_value + random_() % (space.end - space.first_value);
        const uint64_t last = std::min(first + space.end / 50, space.end - 1);
        set.Add(first, last + 1);
        ranges.emplace_back(reader_.ValueOfCode(column, first), reader_.ValueOfCode(column, last));
      }
      ExpectFilter([&](RowMask& rows) { set.Filter(reader_, column, rows); },
                   [&](uint32_t row) {
                     std::optional<int64_t> value = NumberAt<int32_t>(row, 0);
                     if (column == 1) value = NumberAt<int64_t>(row, 1);
                     return value && std::ranges::any_of(ranges, [&](auto range) {
                              return range.first <= *value && *value <= range.second;
                            });
                   });
    }
  }
}

std::optional<Pattern> Parse(std::string_view text) {
  return Pattern::Parse({reinterpret_cast<const uint8_t*>(text.data()), text.size()}, true);
}

TEST_P(QueryTest, PatternsMatchAsRegularExpressions) {
  const std::map<std::string, std::string> patterns = {{"", ""},
                                                       {"%", ".*"},
                                                       {"ab%", "ab.*"},
                                                       {"%cab", ".*cab"},
                                                       {"a%a", "a.*a"},
                                                       {"%aab%%ba%", ".*aab.*ba.*"},
                                                       {"%\\%\\%c%", ".*%%c.*"},
                                                       {"_a%b__%_", ".a.*b...*."},
                                                       {"%a_c%", ".*a.c.*"},
                                                       {"%__b_", ".*..b."},
                                                       {"b", "b"}};
  for (const auto& [like, expression] : patterns) {
    const std::regex regex(expression);
    const Pattern pattern = Parse(like).value();
    for (const uint32_t trial : {0, 1, 2, 3}) {
      const uint32_t column = 2 + trial / 2;
      const bool negated = trial % 2 == 1;
      ExpectFilter(
          [&](RowMask& rows) { ASSERT_TRUE(pattern.Filter(negated, reader_, column, rows)); },
          [&](uint32_t row) {
            const Value& value = table_.rows[row].values[column];
            return !value.empty() && std::regex_match(value.substr(1), regex) != negated;
          });
    }
  }
  EXPECT_EQ(block_.column(3).form, ColumnForm::kDictionary);
  EXPECT_FALSE(Parse("a\\"));
}

INSTANTIATE_TEST_SUITE_P(SimdAndScalar, QueryTest, testing::Bool());

}  // namespace
}  // namespace avq::test
