// JSON values for tests, laid out as the server's jsonb by code that shares nothing with the core.
#ifndef AVQ_TEST_UNIT_TEST_JSON_H
#define AVQ_TEST_UNIT_TEST_JSON_H

#include "core/value/jsonb.h"
#include "test_table.h"

namespace avq::test {

inline constexpr AvqColumnType kJsonb{AVQ_LENGTH_VARLENA, 4, false, AVQ_HINT_JSONB};

// An item as it lies in its container, without the padding before it.
struct Json {
  uint32_t kind;  // as in its word
  std::string bytes;
};
using Members = std::vector<std::pair<std::string, Json>>;

Json JsonString(const std::string& text);
Json JsonNumber(int64_t scaled, uint32_t scale = 0);
Json JsonArray(const std::vector<Json>& elements);
// Sorts the keys, and keeps one of any that are equal.
Json JsonObject(Members members);
// Has at most `depth` levels of containers.
Json AnyJson(Random& random, int depth);
// With its length header.
Value Document(const Json& json);

// Documents that mostly follow one random schema, and NULLs. With `hostile`, a few are compressed,
// stored elsewhere, nested too deeply, or not quite jsonb.
Table RandomDocuments(Random& random, uint32_t row_count, bool hostile);
// One of the keys that those often have.
std::string RandomKey(Random& random);

}  // namespace avq::test

#endif
