// A vector of numbers, and how it is read from a column.
#ifndef AVQ_CORE_QUERY_NUMBERS_H
#define AVQ_CORE_QUERY_NUMBERS_H

#include <optional>

#include "core/query/reader.h"

namespace avq {

__extension__ using Int128 = __int128;

inline bool IsFloat(AvqNumberType type) { return type == AVQ_FLOAT4 || type == AVQ_FLOAT8; }

inline double FloatOfDatum(Datum datum, AvqNumberType type) {
  if (type == AVQ_FLOAT4) return std::bit_cast<float>(static_cast<uint32_t>(datum));
  return std::bit_cast<double>(datum);
}

// An integer over 10^scale, where the scale is also the one displayed.
struct Decimal {
  int64_t scaled;
  uint32_t scale;
};

// For an integer, or a numeric with any uncompressed header.
std::optional<Decimal> DecimalOfDatum(Datum datum, AvqNumberType type);

// Rows that are NULL, or not selected, may hold anything.
struct alignas(64) Numbers {
  // The bits of doubles, or else two's complement integers over 10^scale, within the bounds.
  WideVector values{};
  AvqNumberType type = AVQ_INT8;
  uint32_t scale = 0;
  Int128 lowest = 0;
  Int128 highest = 0;

  double FloatAt(uint32_t row) const { return std::bit_cast<double>(values[row]); }
  void SetFloat(uint32_t row, double value) { values[row] = std::bit_cast<uint64_t>(value); }
};

class NumberColumn {
 public:
  NumberColumn(uint32_t column, AvqNumberType type) : column_(column), type_(type) {}

  // Returns false if the vector holds numerics that have no common scale, or that are too large.
  bool Read(Reader& reader, Numbers& out);

 private:
  bool ReadRange(Reader& reader, Numbers& out) const;
  void ReadByValue(Reader& reader, Numbers& out) const;
  bool ReadNumericDictionary(Reader& reader, Numbers& out);
  void ParseDictionary(Reader& reader);

  uint32_t column_;
  AvqNumberType type_;

  uint64_t parsed_generation_ = 0;
  // Empty if the block's dictionary does not parse.
  std::vector<int64_t> scaled_by_code_;
  uint32_t dictionary_scale_ = 0;
  std::ranges::min_max_result<int64_t> dictionary_bounds_{};
};

}  // namespace avq

#endif
