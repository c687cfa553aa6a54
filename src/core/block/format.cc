#include "core/block/format.h"

namespace avq {
namespace {

// A range that passed the largest integer would lose its order.
bool IsPossible(const NumberRange& range, const AvqColumnType& type) {
  const uint64_t room = uint64_t{INT64_MAX} - static_cast<uint64_t>(range.base);
  uint64_t spread = 0;
  return range.kind <= NumberKind::kFloatBits && CanHold(range.kind, type) && range.step > 0 &&
         range.max_offset <= kMaxRangeOffset &&
         !__builtin_mul_overflow(range.max_offset, range.step, &spread) && spread <= room;
}

}  // namespace

void ColumnInfo::Check(uint32_t row_count) const {
  const bool varlena = type.length == AVQ_LENGTH_VARLENA;
  CheckIntact(IsValidType(type) && form <= (varlena ? ColumnForm::kDocument : ColumnForm::kPlain),
              "a column has an impossible type");
  CheckIntact(null_count <= row_count && dictionary_size <= (codes_give_values() ? row_count : 0) &&
                  value_bytes <= kMaxBlockBytes,
              "a column has an impossible size");
  CheckIntact(range.scale <= kMaxScale && (form != ColumnForm::kRange || IsPossible(range, type)),
              "a column has an impossible range");
  CheckIntact(form != ColumnForm::kDictionary || first_code() + dictionary_size > 0,
              "a column has no codes");
  CheckIntact(framing.kind <= (varlena ? Framing::kPaddedUtf8 : Framing::kMixed) &&
                  framing.width <= kMaxStringSize,
              "a column has an impossible framing");
  CheckIntact(low_lane != kNoLane && (high_lane != kNoLane) == is_wide(),
              "a column has an impossible lane");
}

}  // namespace avq
