// Rows for tests, laid out as on a heap page, and a way to code them and read them back.
#ifndef AVQ_TEST_UNIT_TEST_TABLE_H
#define AVQ_TEST_UNIT_TEST_TABLE_H

#include <optional>
#include <random>
#include <string>

#include "core/api/handles.h"
#include "core/encode/block_encoder.h"

namespace avq::test {

using Random = std::mt19937_64;
// A value's stored bytes, header included; empty for NULL.
using Value = std::string;

inline constexpr AvqColumnType kInt4{4, 4, true, AVQ_HINT_INTEGER};
inline constexpr AvqColumnType kInt8{8, 8, true, AVQ_HINT_INTEGER};
inline constexpr AvqColumnType kFloat8{8, 8, true, AVQ_HINT_FLOAT};
inline constexpr AvqColumnType kNumeric{AVQ_LENGTH_VARLENA, 4, false, AVQ_HINT_NUMERIC};
inline constexpr AvqColumnType kText{AVQ_LENGTH_VARLENA, 4, false, AVQ_HINT_TEXT};

template <typename T>
Value Fixed(T value) {
  return {reinterpret_cast<const char*>(&value), sizeof(T)};
}
Value Varlena(const std::string& contents);
std::string RandomWords(Random& random, size_t count);
// A jsonb value's contents, with at most `depth` levels of containers inside its own.
std::string RandomJsonb(Random& random, int depth);

struct Row {
  std::vector<Value> values;  // may be fewer than the columns
  uint32_t xmin = 700;

  bool operator==(const Row& other) const = default;
  bool operator<(const Row& other) const {
    return std::tie(values, xmin) < std::tie(other.values, other.xmin);
  }
};

struct Table {
  std::vector<AvqColumnType> columns;
  std::vector<Row> rows;
  std::vector<std::vector<uint16_t>> pages;
  bool may_reorder = false;
};

// Columns of every type, with awkward values, NULLs and absent attributes.
Table RandomTable(Random& random, uint32_t row_count, uint32_t column_count);
// Forces some codecs and steps.
EncodeOptions RandomOptions(Random& random);

struct Coded {
  Coded(const Table& table, const EncodeOptions& options = {});
  AvqBlock Open() const { return AvqBlock({bytes.data(), size}, directory_size); }

  std::vector<uint8_t> bytes;  // with exactly the slack that readers may use
  size_t size;
  size_t directory_size;
};

// Throws Error if a value is not aligned, or if reading fails.
Row ReadRow(AvqCursor& cursor, const AvqBlock& block, uint32_t row);
std::vector<Row> ReadRows(AvqBlock& block);

// Reads rows of one vector through the C interface for fetches. Throws Error if that fails.
std::vector<Row> FetchRows(const AvqPages& pages, std::span<const AvqColumnType> columns,
                           Extent rows);

}  // namespace avq::test

#endif
