// Turns the codes of a range column back into values.
#ifndef AVQ_CORE_BLOCK_RANGE_VALUES_H
#define AVQ_CORE_BLOCK_RANGE_VALUES_H

#include "core/block/format.h"

namespace avq {

// Gives every code the datum that it would have as an offset in the range.
template <typename Code>
void RangeToDatums(const ColumnInfo& column, std::span<const Code> codes,
                   const uint32_t* scale_drops, DatumBuffer& buffer, Datum* out) {
  NumberRange range = column.range;
  range.base = range.At(0 - uint64_t{column.first_code()});
  const auto length = static_cast<size_t>(column.type.length);
  const auto convert = [&](auto to_datum) {
    for (size_t i = 0; i < codes.size(); ++i) out[i] = to_datum(range.At(codes[i]));
  };
  switch (range.kind) {
    case NumberKind::kInteger:
      if (range.step == 1) {
        for (size_t i = 0; i < codes.size(); ++i)
          out[i] = static_cast<Datum>(range.base) + codes[i];
      } else {
        convert([](int64_t number) { return number; });
      }
      break;
    case NumberKind::kDecimalFloat:
      convert([&](int64_t number) { return DecimalToFloat(number, range.scale, length); });
      break;
    case NumberKind::kFloatBits:
      convert([&](int64_t number) { return FlipNegativeFloat(number, length); });
      break;
    case NumberKind::kNumeric: {
      uint8_t* room = buffer.Reserve(codes.size() * kMaxNumericSize);
      for (size_t i = 0; i < codes.size(); ++i, room += kMaxNumericSize) {
        const uint32_t drop = scale_drops != nullptr ? scale_drops[i] : 0;
        WriteNumeric(range.At(codes[i]), range.scale, range.scale - drop, room);
        out[i] = AddressDatum(room);
      }
      break;
    }
  }
}

}  // namespace avq

#endif
