// Numbers as text, and the numerics that are made one by one.
#ifndef AVQ_CORE_ENGINE_KERNELS_CONVERSIONS_H
#define AVQ_CORE_ENGINE_KERNELS_CONVERSIONS_H

#include "core/engine/data/big_decimal.h"
#include "core/engine/kernels/text.h"

namespace avq::engine {

// As the server prints a numeric, or with no decimals, an integer.
MaybeDatum PrintScaled(Call& call, ScaledValue value);

}  // namespace avq::engine

#endif
