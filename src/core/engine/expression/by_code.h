// Evaluates an expression of one coded column once for each code that a row brings, and so never on
// a value that no row has. The result has the column's codes, with a dictionary of its own.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_BY_CODE_H
#define AVQ_CORE_ENGINE_EXPRESSION_BY_CODE_H

#include "core/engine/expression/expression.h"

namespace avq::engine {

// It does so for a dictionary with at most `codes_per_row`. `memory_left` is as for KeptResults.
std::unique_ptr<Expression> MakeByCode(Expression& inner, Types input, float codes_per_row,
                                       size_t& memory_left);

}  // namespace avq::engine

#endif
