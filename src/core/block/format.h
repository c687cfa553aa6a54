// What the writer and the reader of a block share. docs/format.md gives the byte layout.
#ifndef AVQ_CORE_BLOCK_FORMAT_H
#define AVQ_CORE_BLOCK_FORMAT_H

#include "core/value/framing.h"
#include "core/value/number.h"

namespace avq {

inline constexpr uint32_t kFormatVersion = 2;
inline constexpr uint32_t kMaxColumns = 1664;
// The bytes of all the values that one block may hold.
inline constexpr uint32_t kMaxBlockBytes = 256U << 20;

// Each row's xmin and attribute count are coded as two more columns, after the table's own.
inline constexpr uint32_t kHeaderColumns = 2;

// Hidden columns that follow those two, and hold the parts of documents.
inline constexpr uint32_t kMaxParts = 4096;
// A column has up to three lanes, and each may bring a difference and a lookup's source.
inline constexpr uint32_t kMaxLanesPerColumn = 10;
inline constexpr uint32_t kNoLane = UINT32_MAX;

// A lane is a 32-bit integer for each row. A lane's sources are of earlier kinds than its own, and
// none is kZero.
enum class LaneKind : uint8_t {
  kZero = 0,
  kStored = 1,
  kDigit = 2,       // source / weight % (max + 1), where the source is phi
  kLookup = 3,      // table[source], where the source numbers the tuples of paired lanes
  kDifference = 4,  // reference + source + bias, wrapping around
};

struct LaneInfo {
  LaneKind kind = LaneKind::kZero;
  uint32_t max = 0;
  uint32_t source = kNoLane;
  uint32_t reference = kNoLane;
  uint32_t weight = 1;
  uint32_t bias = 0;

  // Reports corruption unless a lane of that kind can be one that this derives from.
  void CheckSource(LaneKind source_kind) const {
    CheckIntact(source_kind < kind && source_kind != LaneKind::kZero,
                "a lane has an impossible source");
  }
};

enum class ColumnForm : uint8_t {
  // Codes are offsets in a range. Values that do not fit it are outliers: they have the codes after
  // the range's, and lie in the dictionary.
  kRange = 0,
  // Codes are places in the dictionary, which is sorted by the bytes of its strings.
  kDictionary = 1,
  // Values are stored one by one, and codes only tell them from NULLs.
  kPlain = 2,
  // Values are put together from parts, as an outline says. Codes only tell them from NULLs.
  kDocument = 3,
};

// Code 0 is NULL if the column has any. Attributes that a row lacks are coded as NULL too.
struct ColumnInfo {
  AvqColumnType type{};
  ColumnForm form = ColumnForm::kDictionary;
  uint32_t null_count = 0;
  NumberRange range;
  uint32_t dictionary_size = 0;
  Framing framing;
  // What the dictionary's or the plain values' bytes add up to.
  uint32_t value_bytes = 0;

  uint32_t low_lane = kNoLane;
  // The upper 32 bits of the codes, if they need them.
  uint32_t high_lane = kNoLane;
  // For numerics of mixed display scales: how far each row's is below the range's scale.
  uint32_t scale_lane = kNoLane;

  // Of a document column: the index of its first part among all columns, and their number.
  uint32_t first_part = 0;
  uint32_t part_count = 0;

  bool codes_give_values() const { return form <= ColumnForm::kDictionary; }
  uint32_t first_code() const { return null_count > 0 ? 1 : 0; }
  uint64_t first_dictionary_code() const {
    return first_code() + (form == ColumnForm::kRange ? range.max_offset + 1 : 0);
  }
  uint64_t max_code() const {
    return codes_give_values() ? first_dictionary_code() + dictionary_size - 1 : first_code();
  }
  bool is_wide() const { return max_code() > UINT32_MAX; }
  bool has_strings() const { return form == ColumnForm::kPlain || dictionary_size > 0; }
  uint32_t string_vector_count(uint32_t row_count) const {
    return VectorCount(form == ColumnForm::kPlain ? row_count : dictionary_size);
  }
  // The bounds of vectors are stored without this many low bits.
  uint32_t bounds_shift() const { return BitWidth(max_code() >> 32); }
  // kNoLane stands for those that it does not have.
  std::array<uint32_t, 3> lanes() const { return {low_lane, high_lane, scale_lane}; }

  // Reports corruption if no block of so many rows can have such a column. Lanes are not checked.
  void Check(uint32_t row_count) const;
  void CheckAsPart() const {
    CheckIntact(type.length == AVQ_LENGTH_VARLENA && form != ColumnForm::kDocument,
                "a part of a document has an impossible type");
  }
  // Whether values can be given out as that type's. Any can if all are NULL.
  bool Matches(const AvqColumnType& other, uint32_t row_count) const {
    return null_count == row_count ||
           (type.length == other.length && type.alignment == other.alignment &&
            type.by_value == other.by_value);
  }
};

// Leaves room for the codes of NULL and of outliers.
inline constexpr uint64_t kMaxRangeOffset = UINT64_MAX - 2 * uint64_t{AVQ_MAX_BLOCK_ROWS};

// Which summaries of its vectors a column has.
inline constexpr uint32_t kHasBounds = 1;
inline constexpr uint32_t kHasNullCounts = 2;
// Only from format 2 on, and of the whole block.
inline constexpr uint32_t kHasKeyFilter = 4;

}  // namespace avq

#endif
