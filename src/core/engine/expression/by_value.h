// Keeps what the server makes of one column of strings by the strings themselves, which outlast a
// block's codes. It starts once the server is seen to do the work, and stops if few values recur.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_BY_VALUE_H
#define AVQ_CORE_ENGINE_EXPRESSION_BY_VALUE_H

#include "core/engine/expression/expression.h"

namespace avq::engine {

// `memory_left` is as for KeptResults.
std::unique_ptr<Expression> MakeByValue(Expression& inner, Types input, size_t& memory_left);

}  // namespace avq::engine

#endif
