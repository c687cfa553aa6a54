// The nodes that have no others beneath them.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_LEAVES_H
#define AVQ_CORE_ENGINE_EXPRESSION_LEAVES_H

#include "core/engine/expression/expression.h"

namespace avq::engine {

std::unique_ptr<Expression> MakeColumn(const AvqExpression& plan);
// A constant, or what the server evaluates once. Its vector is_constant().
std::unique_ptr<Expression> MakeFixed(const AvqExpression& plan);
std::unique_ptr<Expression> MakeServerCall(const AvqExpression& plan);

}  // namespace avq::engine

#endif
