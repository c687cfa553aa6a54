#include "core/engine/expression/compiler.h"

#include "core/engine/expression/by_code.h"
#include "core/engine/expression/leaves.h"

namespace avq::engine {
namespace {

// Whether evaluating it takes longer than looking its result up by code.
bool IsCostly(const AvqExpression& plan) { return plan.form == AVQ_FORM_SERVER; }

}  // namespace

std::unique_ptr<Expression> Compiler::Make(const AvqExpression& plan, Scope& /*scope*/) {
  switch (plan.form) {
    case AVQ_FORM_COLUMN:
      return MakeColumn(plan);
    case AVQ_FORM_CONSTANT:
      return MakeFixed(plan);
    case AVQ_FORM_SERVER:
      return plan.column_count == 0 ? MakeFixed(plan) : MakeServerCall(plan);
  }
  Fail(AVQ_INVALID_ARGUMENT, "an expression has an unknown form");
}

Expression& Compiler::Compile(const AvqExpression& plan, Scope& scope, bool keep_coded) {
  if (const auto known = scope.nodes.find(&plan); known != scope.nodes.end()) return *known->second;

  if (plan.form != AVQ_FORM_COLUMN && plan.column_count == 1 && !scope.is_by_code &&
      (keep_coded || IsCostly(plan))) {
    Scope by_code{.nodes = {}, .is_by_code = true};
    Expression& inner = Compile(plan, by_code);
    nodes_.push_back(MakeByCode(inner, input_, memory_left_));
  } else {
    nodes_.push_back(Make(plan, scope));
  }
  return *(scope.nodes[&plan] = nodes_.back().get());
}

}  // namespace avq::engine
