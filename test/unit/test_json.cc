#include "test_json.h"

#include <functional>

namespace avq::test {
namespace {

enum : uint32_t { kString, kNumber, kFalse, kTrue, kNull, kContainer };

std::string WithLongHeader(const std::string& contents, uint32_t flags) {
  return Fixed(static_cast<uint32_t>(contents.size() + 4) << 2 | flags) + contents;
}

Json Container(uint32_t head, const std::vector<Json>& items) {
  std::string words = Fixed(head);
  std::string bytes;
  for (size_t i = 0; i < items.size(); ++i) {
    const size_t start = i % 32 == 0 ? 0 : bytes.size();
    if (items[i].kind == kNumber || items[i].kind == kContainer)
      bytes.resize(AlignUp(bytes.size(), 4));
    bytes += items[i].bytes;
    words += Fixed(((i % 32 == 0 ? 8 : 0) | items[i].kind) << 28 |
                   static_cast<uint32_t>(bytes.size() - start));
  }
  return {kContainer, words + bytes};
}

using Generator = std::function<Json(Random& random, uint32_t row)>;

Generator RandomLeaf(Random& schema) {
  switch (schema() % 9) {
    case 0:
      return [constant = AnyJson(schema, 1)](Random&, uint32_t) { return constant; };
    case 1:
      return [](Random&, uint32_t row) { return JsonNumber(int64_t{row} * 5 - 700); };
    case 2:
      return [](Random& random, uint32_t) { return JsonNumber(random() % 50, random() % 3); };
    case 3:
      return [](Random& random, uint32_t row) {
        return JsonNumber((int64_t{row} << 33) + random() % 9);
      };
    case 4:
      return [](Random&, uint32_t row) { return JsonString("k" + std::to_string(row / 300)); };
    case 5:
      return
          [](Random& random, uint32_t) { return JsonString(RandomWords(random, random() % 40)); };
    case 6:
      return [](Random& random, uint32_t) {
        return Json{static_cast<uint32_t>(kFalse + random() % 3), ""};
      };
    case 7:
      return [](Random& random, uint32_t) {
        return random() % 2 == 0 ? JsonNumber(random() % 9)
                                 : JsonString(std::to_string(random() % 9));
      };
    default:
      return [](Random& random, uint32_t) { return AnyJson(random, 1); };
  }
}

Generator RandomObject(Random& schema, int depth) {
  struct Field {
    std::string key;
    uint64_t percent;
    Generator generate;
  };
  std::vector<Field> fields(schema() % 12 == 0 ? 36 : 1 + schema() % 6);
  for (Field& field : fields) {
    field = {RandomKey(schema) + (fields.size() > 6 ? std::to_string(schema() % 99) : ""),
             std::array{100U, 100U, 100U, 90U, 30U, 2U}[schema() % 6],
             depth > 0 && schema() % 3 == 0 ? RandomObject(schema, depth - 1) : RandomLeaf(schema)};
  }
  const uint64_t odd_percent = std::array{0, 0, 0, 1, 20}[schema() % 5];
  return [=](Random& random, uint32_t row) {
    if (random() % 100 < odd_percent) return AnyJson(random, 2);
    Members members;
    for (const Field& field : fields) {
      if (random() % 100 < field.percent)
        members.emplace_back(field.key, field.generate(random, row));
    }
    return JsonObject(members);
  };
}

Value Spoilt(Random& random, Json json) {
  const std::string contents = json.bytes;
  switch (random() % 5) {
    case 0:
      return WithLongHeader(contents + "pglz", 2);
    case 1:
      return "\x01\x12" + Fixed(random()) + Fixed(random());
    case 2:
      return WithLongHeader(JsonObject({}).bytes, 0);
    case 3:
      for (uint64_t depth = 10 + random() % 70; depth > 0; --depth)
        json = JsonObject({{"a", json}});
      return Document(json);
    default:
      if (!contents.empty())
        json.bytes[random() % contents.size()] ^= static_cast<char>(1 << random() % 8);
      return Varlena(json.bytes);
  }
}

}  // namespace

Json JsonString(const std::string& text) { return {kString, text}; }

Json JsonNumber(int64_t scaled, uint32_t scale) {
  std::array<uint8_t, kMaxNumericSize> room{};
  const size_t size = WriteNumeric(scaled, scale, scale, room.data());
  return {kNumber, WithLongHeader({room.data() + 1, room.data() + size}, 0)};
}

Json JsonArray(const std::vector<Json>& elements) {
  return Container(4U << 28 | static_cast<uint32_t>(elements.size()), elements);
}

Json JsonObject(Members members) {
  const auto order = [](const auto& member) {
    return std::pair(member.first.size(), member.first);
  };
  std::ranges::stable_sort(members, {}, order);
  const auto same_key = [](const auto& a, const auto& b) { return a.first == b.first; };
  members.erase(std::unique(members.begin(), members.end(), same_key), members.end());
  std::vector<Json> items;
  for (const auto& member : members) items.push_back(JsonString(member.first));
  for (const auto& member : members) items.push_back(member.second);
  return Container(2U << 28 | static_cast<uint32_t>(members.size()), items);
}

Json AnyJson(Random& random, int depth) {
  const auto kind = static_cast<uint32_t>(random() % (depth > 0 ? 7 : 5));
  if (kind == kString) return JsonString(RandomWords(random, random() % 3));
  if (kind == kNumber)
    return JsonNumber(static_cast<int64_t>(random()) >> random() % 64, random() % 19);
  if (kind < kContainer) return {kind, ""};
  Members members(random() % 20 == 0 ? 40 : random() % 4);
  std::vector<Json> elements;
  for (auto& [key, value] : members) {
    key = random() % 2 == 0 ? RandomKey(random) : std::to_string(random() % 5000);
    elements.push_back(value = AnyJson(random, depth - 1));
  }
  return kind == kContainer ? JsonArray(elements) : JsonObject(members);
}

Value Document(const Json& json) {
  return Varlena(json.kind == kContainer ? json.bytes : Container(5U << 28 | 1, {json}).bytes);
}

std::string RandomKey(Random& random) {
  return std::array{
      "", "a", "b", "0", "ab", "\xC3\xA9", "a rather long key, of over 16 bytes"}[random() % 7];
}

Table RandomDocuments(Random& random, uint32_t row_count, bool hostile) {
  Table table{{kInt4, kJsonb}, {}, {}};
  const Generator generate = RandomObject(random, 2);
  const uint64_t null_percent = std::array{0, 0, 10, 80}[random() % 4];
  for (uint32_t row = 0; row < row_count; ++row) {
    const Json json = generate(random, row);
    Value value = hostile && random() % 8 == 0 ? Spoilt(random, json) : Document(json);
    if (random() % 100 < null_percent || value.size() > AVQ_MAX_VALUE_BYTES) value.clear();
    table.rows.push_back({{Fixed(row), value}});
  }
  return table;
}

}  // namespace avq::test
