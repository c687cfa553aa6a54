#include "test_table.h"

#include <functional>
#include <limits>

#include "core/value/varlena.h"

namespace avq::test {
namespace {

using Generator = std::function<Value(uint32_t row)>;

Value LongHeader(const std::string& contents, uint32_t flags) {
  return Fixed(static_cast<uint32_t>((contents.size() + 4) << 2 | flags)) + contents;
}

std::string RandomBytes(Random& random, size_t size) {
  std::string bytes(size, 0);
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

Value AnyVarlena(Random& random) {
  switch (random() % 4) {
    case 0:
      return "\x01\x12" + RandomBytes(random, 16);
    case 1:
      return LongHeader(RandomBytes(random, 4 + random() % 70), 2);
    case 2:
      return LongHeader(RandomBytes(random, random() % 70), 0);
    default:
      return Varlena(RandomBytes(random, 120 + random() % 12));
  }
}

// Often canonical, but also with zero digits at either end, wild weights and special headers.
Value AnyNumeric(Random& random, uint64_t oddity) {
  const bool odd = random() % 100 < oddity;
  const uint64_t digits = random() % (odd ? 8 : 3);
  const uint64_t weight = odd ? random() % 9 - 4 : (digits == 0 ? 0 : 1);
  const uint64_t sign = odd || digits > 0 ? random() % 2 : 0;
  const uint64_t form = odd && random() % 4 == 0 ? 0xC000 : 0x8000;
  std::string contents =
      Fixed(static_cast<uint16_t>(form | sign << 13 | random() % 4 << 7 | (weight & 0x7F)));
  for (uint64_t i = 0; i < digits; ++i) {
    contents += Fixed(static_cast<uint16_t>(odd ? random() % 12 * 1000 : 1 + random() % 9999));
  }
  return Varlena(contents);
}

template <typename Float>
Value AnyFloat(Random& random, uint64_t oddity) {
  if (random() % 100 >= oddity)
    return Fixed(static_cast<Float>(static_cast<double>(random() % 9000) / 100));
  if (random() % 2 == 0) return RandomBytes(random, sizeof(Float));
  using Limits = std::numeric_limits<Float>;
  return Fixed(
      std::array<Float, 4>{-0.0, -Limits::infinity(), Limits::signaling_NaN(), -2.5}[random() % 4]);
}

std::pair<AvqColumnType, Generator> RandomColumn(Random& random) {
  const uint64_t mask = UINT64_MAX >> (random() % 2 == 0 ? random() % 64 : 58 + random() % 6);
  const uint64_t base = random();
  const uint64_t oddity = std::array{0, 3, 60}[random() % 3];
  const auto integer = [=, &random](uint32_t row) {
    if (random() % 100 < oddity)
      return random() % 2 == 0 ? uint64_t{INT64_MAX} - random() % 2
                               : (uint64_t{1} << 63) + random() % 2;
    return base + (base % 3 == 0 ? row / 3 : random() & mask) * (1 + base % 7);
  };
  switch (random() % 13) {
    case 0:
    case 1:
    case 2: {
      const auto size = static_cast<uint8_t>(1U << random() % 4);
      return {{size, size, true, static_cast<AvqValueHint>(random() % 6)},
              [=](uint32_t row) { return Fixed(integer(row)).substr(0, size); }};
    }
    case 3:
      return {kFloat8, [=, &random](uint32_t) { return AnyFloat<double>(random, oddity); }};
    case 4:
      return {{4, 4, true, AVQ_HINT_FLOAT},
              [=, &random](uint32_t) { return AnyFloat<float>(random, oddity); }};
    case 5:
      return {kNumeric, [=, &random](uint32_t) { return AnyNumeric(random, oddity); }};
    case 6:
      return {kText, [=, &random](uint32_t) {
                return Varlena(RandomWords(random, random() % (2 + oddity)));
              }};
    case 7:
      return {{AVQ_LENGTH_VARLENA, 8, false, static_cast<AvqValueHint>(random() % 6)},
              [&random](uint32_t) { return AnyVarlena(random); }};
    case 8:
      return {{AVQ_LENGTH_VARLENA, 4, false, AVQ_HINT_PADDED_TEXT}, [=, &random](uint32_t) {
                const size_t letters = random() % 6;
                const std::string accent = oddity > 0 && random() % 2 == 0 ? "\xC3\xA9" : "e";
                return Varlena(accent + std::string(letters, 'a') +
                               std::string(5 + 2 * oddity - letters, ' '));
              }};
    case 9:
      return {{AVQ_LENGTH_CSTRING, 1, false, AVQ_HINT_OPAQUE},
              [&random](uint32_t) { return RandomWords(random, random() % 3) + '\0'; }};
    case 10:
      return {{12, 8, false, AVQ_HINT_INTEGER},
              [=](uint32_t row) { return "same" + Fixed(integer(row)); }};
    case 11:
      return {{AVQ_LENGTH_VARLENA, 4, false, AVQ_HINT_OPAQUE}, [=, &random](uint32_t) {
                return Varlena(random() % 100 < oddity ? RandomBytes(random, 9)
                                                       : RandomJsonb(random, 1));
              }};
    default:
      return {kInt8, [=](uint32_t row) { return Fixed(integer(row)); }};
  }
}

bool NeedsAlignment(const AvqColumnType& type, uint8_t first_byte) {
  return type.length != AVQ_LENGTH_VARLENA || (first_byte & 1) == 0;
}

}  // namespace

Value Varlena(const std::string& contents) {
  if (contents.size() > 126) return LongHeader(contents, 0);
  return static_cast<char>((contents.size() + 1) * 2 + 1) + contents;
}

std::string RandomWords(Random& random, size_t count) {
  constexpr std::array kWords{"oak ",    "river ",   "under ",  "the ",
                              "copper ", "lantern ", "slowly ", "turns, "};
  std::string text;
  for (size_t i = 0; i < count; ++i) text += kWords[random() % kWords.size()];
  return text;
}

std::string RandomJsonb(Random& random, int depth) {
  const bool is_object = random() % 2 == 0;
  const uint32_t count = random() % (depth > 1 && random() % 4 == 0 ? 40 : 3);
  std::string words = Fixed((is_object ? 2U : 4U) << 28 | count);
  std::string items;
  for (uint32_t i = 0; i < (is_object ? 2 : 1) * count; ++i) {
    // A string, a numeric, false, true, null or a container.
    const uint32_t kind = is_object && i < count ? 0 : random() % (depth > 0 ? 6 : 5);
    const size_t start = i % 32 == 0 ? 0 : items.size();
    if (kind == 1 || kind == 5) items.resize(AlignUp(items.size(), 4));
    if (kind == 0) items += RandomWords(random, random() % 2);
    if (kind == 1) items += LongHeader(RandomBytes(random, 2 + random() % 3 * 2), 0);
    if (kind == 5) items += RandomJsonb(random, depth - 1);
    words +=
        Fixed((i % 32 == 0 ? 8 | kind : kind) << 28 | static_cast<uint32_t>(items.size() - start));
  }
  return words + items;
}

Table RandomTable(Random& random, uint32_t row_count, uint32_t column_count) {
  Table table{{}, std::vector<Row>(row_count), {}, random() % 2 == 0};
  for (uint32_t column = 0; column < column_count; ++column) {
    const auto [type, generate] = RandomColumn(random);
    table.columns.push_back(type);
    const uint64_t null_percent = std::array{0, 0, 0, 5, 50, 98, 100}[random() % 7];
    for (uint32_t row = 0; row < row_count; ++row) {
      table.rows[row].values.push_back(random() % 100 < null_percent ? Value() : generate(row));
    }
  }
  if (random() % 3 == 0) {
    for (Row& row : table.rows) {
      row.xmin = static_cast<uint32_t>(random());
      if (random() % 4 == 0) row.values.resize(random() % (column_count + 1));
    }
  }
  return table;
}

Coded::Coded(const Table& table, const EncodeOptions& options) {
  std::vector<AvqRow> rows;
  std::vector<std::vector<uint8_t>> storage;
  for (const Row& row : table.rows) {
    std::vector<uint8_t> data;
    std::vector<uint8_t> bitmap(row.values.size() / 8 + 1);
    for (size_t i = 0; i < row.values.size(); ++i) {
      const Value& value = row.values[i];
      if (value.empty()) continue;
      bitmap[i / 8] |= 1U << (i % 8);
      if (NeedsAlignment(table.columns[i], value[0]))
        data.resize(AlignUp(data.size(), table.columns[i].alignment));
      data.insert(data.end(), value.begin(), value.end());
    }
    const bool has_nulls = std::count(row.values.begin(), row.values.end(), Value()) > 0;
    rows.push_back({data.data(), has_nulls ? bitmap.data() : nullptr, row.xmin,
                    static_cast<uint32_t>(data.size()), static_cast<uint16_t>(row.values.size()),
                    static_cast<uint16_t>(28 + AlignUp(data.size(), 8))});
    storage.push_back(std::move(data));
    storage.push_back(std::move(bitmap));
  }
  std::vector<AvqPageItems> pages(table.pages.size());
  for (size_t i = 0; i < pages.size(); ++i)
    pages[i] = {table.pages[i].data(), static_cast<uint16_t>(table.pages[i].size())};
  const EncodedBlock block =
      EncodeBlock({table.columns.data(), static_cast<uint32_t>(table.columns.size()), rows.data(),
                   static_cast<uint32_t>(rows.size()), pages.data(),
                   static_cast<uint32_t>(pages.size()), table.may_reorder, 8168, 291},
                  options);
  directory_size = block.directory.size();
  size = block.size();
  bytes.resize(size + AVQ_READ_SLACK);
  block.CopyTo(bytes.data());
}

EncodeOptions RandomOptions(Random& random) {
  EncodeOptions options;
  if (random() % 4 == 0) return options;
  options.policy.int_codec = IntCodecs()[random() % IntCodecs().size()]->id;
  options.policy.string_codec = StringCodecs()[random() % StringCodecs().size()]->id;
  if (random() % 3 == 0) options.form = static_cast<ColumnForm>(random() % 3);
  options.force_differences = random() % 3 == 0;
  options.force_pairing = random() % 3 == 0;
  options.force_phi = random() % 2 == 0;
  return options;
}

static Value ValueOf(const AvqColumnType& type, const Datum& datum) {
  const auto* bytes =
      reinterpret_cast<const uint8_t*>(type.by_value ? &datum : reinterpret_cast<Datum*>(datum));
  const auto* text = reinterpret_cast<const char*>(bytes);
  size_t size = type.length;
  if (type.length == AVQ_LENGTH_VARLENA) size = VarlenaSize({bytes, size_t{1} << 30});
  if (type.length == AVQ_LENGTH_CSTRING) size = std::strlen(text) + 1;
  CheckIntact(type.by_value ? static_cast<Datum>(LoadSigned(bytes, size)) == datum
                            : !NeedsAlignment(type, bytes[0]) || datum % type.alignment == 0,
              "a datum is not sign-extended or not aligned");
  return {text, size};
}

Row ReadRow(AvqCursor& cursor, const AvqBlock& block, uint32_t row) {
  std::array<Datum, kMaxColumns> datums;
  std::array<bool, kMaxColumns> nulls;
  const uint32_t half = block.column_count() / 2;
  cursor.Read(row, {0, half}, datums.data(), nulls.data());
  const uint32_t filled =
      cursor.Read(row, {half, block.column_count()}, datums.data(), nulls.data());
  Row result{std::vector<Value>(filled), cursor.Header(row).xmin};
  for (uint32_t i = 0; i < filled; ++i) {
    if (!nulls[i]) result.values[i] = ValueOf(block.column(i).type, datums[i]);
  }
  return result;
}

std::vector<Row> FetchRows(const AvqPages& pages, std::span<const AvqColumnType> columns,
                           Extent rows) {
  static AvqFetcher fetcher;
  const auto count = static_cast<uint32_t>(columns.size());
  std::vector<AvqWantedColumn> wanted(count);
  for (uint32_t i = 0; i < count; ++i) wanted[i] = {i, columns[i]};
  std::vector<AvqRowHeader> headers(rows.size());
  std::vector<Datum> datums(size_t{rows.size()} * count + 1);
  const auto nulls = std::make_unique<bool[]>(datums.size());
  const AvqFetchRequest request{rows.begin, rows.size(),    wanted.data(), count,
                                true,       headers.data(), datums.data(), nulls.get()};
  const uint8_t* bytes = nullptr;
  size_t size = 0;
  const AvqStatus status = avq_fetch_rows(&fetcher, &pages, &request, &bytes, &size);
  if (status != AVQ_OK) Fail(status, avq_error_message());

  std::vector<Row> result;
  for (size_t row = 0; row < rows.size(); ++row) {
    result.push_back({std::vector<Value>(headers[row].attribute_count), headers[row].xmin});
    for (size_t i = 0; i < std::min<size_t>(count, headers[row].attribute_count); ++i) {
      const Datum datum = datums[row * count + i] + (columns[i].by_value ? 0 : AddressDatum(bytes));
      if (!nulls[row * count + i]) result.back().values[i] = ValueOf(columns[i], datum);
    }
  }
  return result;
}

std::vector<Row> ReadRows(AvqBlock& block) {
  AvqCursor cursor;
  cursor.Attach(block);
  std::vector<Row> rows;
  for (uint32_t row = 0; row < block.row_count(); ++row)
    rows.push_back(ReadRow(cursor, block, row));
  return rows;
}

}  // namespace avq::test
