// Evaluates an expression of one coded column once for each code that a row brings, and so never on
// a value that no row has. The result has the column's codes, with a dictionary of its own.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_BY_CODE_H
#define AVQ_CORE_ENGINE_EXPRESSION_BY_CODE_H

#include "core/engine/expression/expression.h"

namespace avq::engine {

// It takes what it keeps from `memory_left`, and gives that back.
std::unique_ptr<Expression> MakeByCode(Expression& inner, Types input, size_t& memory_left);

}  // namespace avq::engine

#endif
