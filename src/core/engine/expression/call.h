// The node that calls a kernel.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_CALL_H
#define AVQ_CORE_ENGINE_EXPRESSION_CALL_H

#include "core/engine/expression/compiler.h"

namespace avq::engine {

std::unique_ptr<Expression> MakeCall(const AvqExpression& plan, Compiler& compiler,
                                     Compiler::Scope& scope);

}  // namespace avq::engine

#endif
