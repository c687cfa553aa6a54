// Seeded properties of views: they agree with whole documents on their paths, and with their codes.
#include <gtest/gtest.h>

#include <set>

#include "core/query/view_search.h"
#include "test_json.h"

namespace avq::test {
namespace {

constexpr uint32_t kView = AVQ_FIRST_VIEW;

struct TestPath {
  std::vector<std::string> keys;
  bool needs_value;
  bool searches_others;  // at its last step
};

std::string TextOf(Bytes bytes) { return {bytes.begin(), bytes.end()}; }
std::string TextOf(Datum datum) { return datum == 0 ? "" : TextOf(BytesOfDatum(kJsonb, datum)); }
Bytes BytesOf(const std::string& text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

// What an expression may learn by following the path.
std::string Follow(const Value& value, const TestPath& path) {
  if (value.empty()) return "NULL";
  const Bytes contents = BytesOf(value).subspan((value[0] & 1) != 0 ? 1 : 4);
  if ((value[0] & 3) == 2 || !IsRegularJsonb(contents)) return "raw " + value;
  JsonItem item = ContainerItem(contents);
  for (size_t step = 0; step < path.keys.size(); ++step) {
    const bool is_searched = path.searches_others && step + 1 == path.keys.size() &&
                             (item.kind == JsonKind::kString || item.kind >= JsonKind::kArray);
    if (item.kind != JsonKind::kObject)
      return "no object at " + std::to_string(step) + (is_searched ? TextOf(item.bytes) : "");
    std::optional<JsonItem> found;
    ForEachMember(item, [&](Bytes key, const JsonItem& member) {
      if (TextOf(key) == path.keys[step]) found = member;
    });
    if (!found) return "no key at " + std::to_string(step);
    item = *found;
  }
  return path.needs_value ? std::to_string(static_cast<int>(item.kind)) + TextOf(item.bytes)
                          : "found";
}

void AddView(std::span<const TestPath> paths, Reader& reader) {
  std::vector<std::vector<AvqPathStep>> steps(paths.size());
  std::vector<AvqPath> given;
  for (const TestPath& path : paths) {
    std::vector<AvqPathStep>& own = steps[given.size()];
    for (const std::string& key : path.keys) own.push_back({{key.data(), key.size()}, false});
    if (!own.empty()) own.back().searches_others = path.searches_others;
    given.push_back({own.data(), static_cast<uint32_t>(own.size()), path.needs_value});
  }
  reader.AddView(1, given);
}

std::vector<TestPath> RandomPaths(Random& random) {
  std::vector<TestPath> paths(random() % 4 == 0 ? 3 : 1);
  for (TestPath& path : paths) {
    path = {std::vector<std::string>(random() % 2 == 0 ? 1 : random() % 4), random() % 4 != 0,
            random() % 4 == 0};
    for (std::string& key : path.keys) key = RandomKey(random);
  }
  return paths;
}

// Spoils all that the reader does not ask for.
void KeepOnlySpans(const Reader& reader, uint32_t row_count, Coded& coded) {
  const std::vector<uint8_t> whole = coded.bytes;
  std::fill(&coded.bytes[coded.directory_size], &coded.bytes.back(), 0xA5);
  for (const AvqSpan span : reader.Spans({&kView, 1}, {0, row_count}))
    std::copy_n(&whole[span.offset], span.size, &coded.bytes[span.offset]);
}

void ExpectTrueCodes(Reader& reader, const AvqValues& values) {
  const DocumentView& view = *reader.ViewAt(kView);
  const std::vector<CodeInterval> bounds = view.codes().Bounds(reader.vector());
  reader.WithCodes(kView, [&](const auto* codes) {
    for (uint32_t row = 0; row < reader.row_count(); ++row) {
      ASSERT_EQ(TextOf(reader.ValueOfCode(kView, codes[row])), TextOf(values.datums[row]));
      ASSERT_TRUE(std::ranges::any_of(bounds, [&](CodeInterval bound) {
        return bound.first <= codes[row] && codes[row] <= bound.last;
      }));
    }
  });
}

// Returns whether the view had several codes.
bool ExpectFaithfulView(const Table& table, Coded coded, std::span<const TestPath> paths) {
  AvqBlock block = coded.Open();
  Reader reader;
  AddView(paths, reader);
  reader.Attach(block);
  KeepOnlySpans(reader, block.row_count(), coded);
  const bool has_codes =
      reader.ViewAt(kView) != nullptr && reader.column(kView).codes_give_values();
  AvqValues values;
  for (uint32_t vector = 0; vector < block.vector_count(); ++vector) {
    reader.Seek(vector);
    reader.Values(kView, avq_mask_of_range(0, reader.row_count()), values);
    for (uint32_t row = 0; row < reader.row_count() && !testing::Test::HasFailure(); ++row) {
      const Value& whole = table.rows[vector * kVectorSize + row].values[1];
      EXPECT_EQ(values.nulls[row], whole.empty());
      for (const TestPath& path : paths)
        EXPECT_EQ(Follow(TextOf(values.datums[row]), path), Follow(whole, path));
    }
    if (has_codes) ExpectTrueCodes(reader, values);
  }
  return has_codes && reader.column(kView).max_code() > 1;
}

TEST(ViewTest, AgreesWithWholeDocumentsOnItsPaths) {
  int with_codes = 0;
  for (uint64_t seed = 0; seed < 90 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Table table = RandomDocuments(random, seed % 6 == 0 ? 2200 : 200, seed % 5 == 0);
    EncodeOptions options;
    options.force_documents = seed % 4 != 0;
    const Coded coded(table, options);
    for (int trial = 0; trial < 8; ++trial)
      with_codes += ExpectFaithfulView(table, coded, RandomPaths(random)) ? 1 : 0;
  }
  EXPECT_GT(with_codes, 150);
}

TEST(ViewTest, DamageIsReportedOrHarmless) {
  int reported = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    EncodeOptions options;
    options.force_documents = true;
    const Coded intact(RandomDocuments(random, seed % 10 == 0 ? 1100 : 40, seed % 3 == 0), options);
    for (int trial = 0; trial < 150; ++trial) {
      Coded coded = intact;
      coded.bytes[1 + random() % (coded.size - 1)] ^= 1U << random() % 8;
      const AvqStatus status = Guarded([&] {
        AvqBlock block = coded.Open();
        Reader reader;
        AddView(RandomPaths(random), reader);
        reader.Attach(block);
        AvqValues values;
        reader.Values(kView, avq_mask_of_range(0, reader.row_count()), values);
        DescribeNumbers(reader, kView);
        const AvqText needle{"5", 1};
        const std::vector<uint64_t> cuts = CutCodes(reader, kView, {true, true, &needle, 1, 100});
        for (size_t i = 0; i + 1 < cuts.size(); ++i) reader.ValueOfCode(kView, cuts[i]);
        if (cuts.empty() || reader.ViewAt(kView) == nullptr) return;
        reader.ViewAt(kView)->codes().Bounds(0);
        reader.WithCodes(kView, [&](const auto* codes) { EXPECT_LT(codes[0], cuts.back()); });
      });
      ASSERT_TRUE(status == AVQ_OK || status == AVQ_CORRUPT) << seed << avq_error_message();
      reported += status == AVQ_CORRUPT ? 1 : 0;
    }
  }
  EXPECT_GT(reported, 500);
}

TEST(ViewTest, NeedlesCutOutTheirOwnCodes) {
  Table table{{kInt4, kJsonb}, {}, {}};
  for (int32_t row = 0; row < 4000; ++row) {
    const Json value =
        row % 2 == 0 ? JsonNumber(row * 25 - 1000, 2) : JsonString(std::to_string(row % 200));
    table.rows.push_back({{Fixed(row), Document(JsonObject({{"v", value}}))}});
  }
  const Coded coded(table);
  AvqBlock block = coded.Open();
  Reader reader;
  const TestPath path{{"v"}, true, false};
  AddView({&path, 1}, reader);
  reader.Attach(block);
  const auto single_codes = [&](const std::string& text) {
    const AvqText needle{text.data(), text.size()};
    const std::vector<uint64_t> cuts = CutCodes(reader, kView, {true, true, &needle, 1, 1});
    std::set<std::string> values;
    // Code 0 is for documents without the key.
    for (size_t i = 1; i + 1 < cuts.size(); ++i) {
      if (cuts[i] + 1 == cuts[i + 1])
        values.insert(Follow(TextOf(reader.ValueOfCode(kView, cuts[i])), path));
    }
    EXPECT_LE(cuts.size(), 8U);
    return values;
  };
  const auto at_path = [&](const Json& value) {
    return Follow(Document(JsonObject({{"v", value}})), path);
  };
  EXPECT_EQ(single_codes("77"),
            (std::set{at_path(JsonString("77")), at_path(JsonNumber(7700, 2))}));
  EXPECT_TRUE(single_codes("-2.5").contains(at_path(JsonNumber(-250, 2))));
  EXPECT_TRUE(single_codes("12.50000").contains(at_path(JsonNumber(1250, 2))));
  EXPECT_TRUE(single_codes("99999999999999999999").empty());
  EXPECT_FALSE(DescribeNumbers(reader, kView).are_all);
}

}  // namespace
}  // namespace avq::test
