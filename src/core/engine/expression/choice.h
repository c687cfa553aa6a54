// The nodes that evaluate an argument for only some rows. What could reach the server there, and so
// could raise an error, sees no row that the server's own evaluation would have kept from it.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_CHOICE_H
#define AVQ_CORE_ENGINE_EXPRESSION_CHOICE_H

#include "core/engine/expression/compiler.h"

namespace avq::engine {

// AND or OR.
std::unique_ptr<Expression> MakeJunction(const AvqExpression& plan, Compiler& compiler,
                                         Compiler::Scope& scope);
std::unique_ptr<Expression> MakeCase(const AvqExpression& plan, Compiler& compiler,
                                     Compiler::Scope& scope);
std::unique_ptr<Expression> MakeCoalesce(const AvqExpression& plan, Compiler& compiler,
                                         Compiler::Scope& scope);

}  // namespace avq::engine

#endif
