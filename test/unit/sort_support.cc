#include "sort_support.h"

#include <cmath>

namespace avq::engine::test {
namespace {

constexpr Type kPadded{AVQ_KIND_PADDED_TEXT, AVQ_LENGTH_VARLENA, false};
constexpr Type kUuid{AVQ_KIND_BYTES, 16, false};
constexpr Type kOpaque{AVQ_KIND_OPAQUE, 8, true};

template <typename T>
int Sign(const T& left, const T& right) {
  return left < right ? -1 : right < left ? 1 : 0;
}

std::string Folded(std::string text) {
  for (char& letter : text) letter = static_cast<char>(letter | 0x20);
  return text;
}

MockOrder& LastDigitsOrder() {
  static MockOrder order{[](Datum left, Datum right) { return Sign(left % 1000, right % 1000); },
                         [](Datum datum) { return static_cast<uint32_t>(datum % 1000); }};
  return order;
}

// Digits of one width, which compare as the magnitudes do.
std::pair<int, std::string> NumericParts(const std::string& text) {
  if (text == "NaN" || text.ends_with("Infinity"))
    return {text == "NaN" ? 3 : text[0] == '-' ? -2 : 2, ""};
  const size_t start = text[0] == '-' ? 1 : 0;
  const size_t point = std::min(text.find('.'), text.size());
  std::string digits = std::string(50 - point + start, '0') + text.substr(start, point - start) +
                       text.substr(std::min(point + 1, text.size()));
  digits.resize(100, '0');
  return {digits == std::string(100, '0') ? 0 : start == 1 ? -1 : 1, digits};
}

int CompareCells(Type type, const void* server, const Cell& left, const Cell& right) {
  if (type.kind == AVQ_KIND_OPAQUE)
    return LastDigitsOrder().compare(std::get<int64_t>(left), std::get<int64_t>(right));
  if (type.kind == AVQ_KIND_FLOAT) {
    const int nans = Sign(std::isnan(std::get<double>(left)), std::isnan(std::get<double>(right)));
    return nans != 0 ? nans : Sign(left, right);
  }
  if (type.by_value) return Sign(left, right);
  const auto& one = std::get<std::string>(left);
  const auto& other = std::get<std::string>(right);
  if (server != nullptr) return Sign(Folded(one), Folded(other));
  if (type.kind == AVQ_KIND_NUMERIC) {
    const auto parts = NumericParts(one);
    const auto other_parts = NumericParts(other);
    return Sign(parts, other_parts) * (parts.first == -1 && other_parts.first == -1 ? -1 : 1);
  }
  if (type.kind != AVQ_KIND_PADDED_TEXT) return Sign(one, other);
  return Sign(one.substr(0, one.find_last_not_of(' ') + 1),
              other.substr(0, other.find_last_not_of(' ') + 1));
}

Cell RandomNumeric(Random& random, bool is_wild) {
  static const std::array<std::string, 6> kOdd{
      "NaN", "Infinity", "-Infinity", "123456789012345678901234567890.5", "0.000000000000000007",
      "0"};
  if (is_wild && random() % 8 == 0) return kOdd[random() % kOdd.size()];
  const std::string whole = (random() % 2 == 0 ? "-" : "") + std::to_string(1 + random() % 3000);
  return whole + std::array{"", ".0", ".5", ".50", ".125"}[random() % 5];
}

Cell RandomCell(Random& random, Type type, uint64_t style) {
  const bool is_wild = style % 2 == 0;
  if (type.kind == AVQ_KIND_NUMERIC) return RandomNumeric(random, is_wild);
  if (type.kind == AVQ_KIND_FLOAT) {
    constexpr std::array<double, 5> kOdd{NAN, INFINITY, -INFINITY, 0.0, -0.0};
    const double value = static_cast<double>(static_cast<int32_t>(random())) / 1000;
    if (is_wild && random() % 8 == 0) return kOdd[random() % kOdd.size()];
    return type.length == 4 ? static_cast<float>(value) : value;
  }
  if (type.by_value) {
    if (is_wild && random() % 50 == 0 && type.length == 8)
      return random() % 2 == 0 ? INT64_MIN : INT64_MAX;
    const uint64_t value =
        is_wild ? random() : (random() % 2000 - 500) * (style % 3 == 0 ? 6000 : 1);
    return static_cast<int64_t>(SignExtended(value, type.length));
  }
  std::string text(style % 3 == 0 && random() % 8 != 0 ? 140 : 0, 'p');
  for (size_t i = random() % 24; i > 0; --i) text += "aA \0\xFF"[random() % (is_wild ? 5 : 2)];
  if (type.length > 0) text.resize(type.length);
  return text;
}

void AddColumn(Random& random, Type type, Records& rows) {
  const uint64_t style = random();
  std::vector<Cell> pool(std::array<size_t, 4>{1, 4, 60, rows.size() + 1}[random() % 4]);
  for (Cell& cell : pool) cell = RandomCell(random, type, style);
  const bool has_nulls = random() % 2 == 0;
  for (Record& row : rows)
    row.push_back(has_nulls && random() % 9 == 0 ? kNull : pool[random() % pool.size()]);
}

}  // namespace

MockOrder& FoldedOrder() {
  static const auto kFolded = [](Datum datum) {
    return Folded(std::get<std::string>(CellOfDatum(kText, datum)));
  };
  static MockOrder order{
      [](Datum left, Datum right) { return Sign(kFolded(left), kFolded(right)); },
      [](Datum datum) { return static_cast<uint32_t>(std::hash<std::string>()(kFolded(datum))); }};
  return order;
}

SortCase::SortCase(Random& random, size_t row_count)
    : rows(row_count),
      chunks{static_cast<uint32_t>(random() % 2 == 0 ? kVectorSize : 1 + random() % 300),
             random() % 3 == 0, random() % 4 == 0},
      memory(std::array<size_t, 3>{16 << 10, 64 << 10, 64 << 20}[random() % 3]) {
  constexpr std::array kTypes{kInt4, kInt8, kInt8,   kFloat4, kFloat8, kNumeric,
                              kText, kText, kPadded, kUuid,   kOpaque};
  const auto key_count = static_cast<uint32_t>(1 + random() % 4);
  for (uint32_t column = 0; column <= key_count; ++column) {
    const Type type = types.emplace_back(kTypes[random() % kTypes.size()]);
    AddColumn(random, type, rows);
    MockOrder* server = type.kind == AVQ_KIND_OPAQUE ? &LastDigitsOrder() : nullptr;
    if (type.kind == AVQ_KIND_TEXT && random() % 2 == 0) server = &FoldedOrder();
    if (column > 0) keys.push_back({column, random() % 2 == 0, random() % 2 == 0, server});
  }
  if (random() % 4 == 0) {
    // They come in the order of the last keys.
    const std::vector<AvqSortKey> all = keys;
    keys.erase(keys.begin(), keys.begin() + static_cast<int>(random() % key_count));
    rows = Sorted();
    keys = all;
  }
  types.push_back(kInt8);
  int64_t number = 0;
  for (Record& row : rows) row.emplace_back(number++);
}

int SortCase::Compare(const Record& left, const Record& right, size_t key_count) const {
  for (const AvqSortKey& key : std::span(keys).first(key_count)) {
    const Cell& one = left[key.column];
    const Cell& other = right[key.column];
    if (const int nulls = Sign(one == kNull, other == kNull))
      return key.nulls_first ? -nulls : nulls;
    const int sign = one == kNull ? 0 : CompareCells(types[key.column], key.server, one, other);
    if (sign != 0) return key.descending ? -sign : sign;
  }
  return 0;
}

Records SortCase::Sorted() const {
  Records sorted = rows;
  std::stable_sort(sorted.begin(), sorted.end(), [&](const Record& left, const Record& right) {
    return Compare(left, right, keys.size()) < 0;
  });
  return sorted;
}

std::vector<AvqKey> SortCase::Equalities(size_t key_count) const {
  std::vector<AvqKey> equalities;
  for (const AvqSortKey& key : std::span(keys).first(key_count)) {
    const AvqKind kind = types[key.column].kind;
    const bool has_one_form =
        kind == AVQ_KIND_INTEGER || kind == AVQ_KIND_TEXT || kind == AVQ_KIND_BYTES;
    equalities.push_back({key.column,
                          key.server != nullptr ? AVQ_SAME_TO_SERVER
                          : has_one_form        ? AVQ_SAME_BYTES
                                                : AVQ_SAME_VALUE,
                          key.server});
  }
  return equalities;
}

int64_t FirstDifference(const Records& left, const Records& right) {
  const auto same = [](const Cell& one, const Cell& other) {
    const auto* real = std::get_if<double>(&one);
    if (real == nullptr || one.index() != other.index()) return one == other;
    return DatumOf(*real) == DatumOf(std::get<double>(other)) ||
           (std::isnan(*real) && std::isnan(std::get<double>(other)));
  };
  for (size_t row = 0; row < std::max(left.size(), right.size()); ++row) {
    if (row >= std::min(left.size(), right.size()) ||
        !std::ranges::equal(left[row], right[row], same))
      return static_cast<int64_t>(row);
  }
  return -1;
}

}  // namespace avq::engine::test
