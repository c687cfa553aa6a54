#include "core/engine/expression/compiler.h"

#include "core/engine/expression/by_code.h"
#include "core/engine/expression/by_value.h"
#include "core/engine/expression/call.h"
#include "core/engine/expression/choice.h"
#include "core/engine/expression/leaves.h"
#include "core/engine/kernels/kernel.h"

namespace avq::engine {
namespace {

// In nanoseconds for a row, as kernels' costs are.
constexpr float kServerCost = 50;
constexpr float kChoiceCost = 0.4F;
constexpr float kLookUpCost = 2;  // of a result by its code
constexpr float kNarrowingCost = 4;

// It gives up once the cost is known to be that of the server.
float CostOf(const AvqExpression& plan) {
  if (plan.column_count == 0 || plan.form == AVQ_FORM_COLUMN) return 0;
  if (plan.form == AVQ_FORM_SERVER) return kServerCost;
  float cost = plan.form == AVQ_FORM_CALL ? plan.kernel->cost
                                          : kChoiceCost * static_cast<float>(plan.argument_count);
  for (const AvqExpression* argument : ArgumentsOf(plan))
    if (cost < kServerCost) cost += CostOf(*argument);
  return cost;
}

// The most codes for each row of a dictionary at which results by code pay; 0 if they never do. Not
// every code occurs, so even two are worth it for what is dear, or is wanted coded.
float CodesPerRow(float cost, bool keep_coded) {
  if (keep_coded || cost >= kServerCost) return 2;
  return cost > kLookUpCost ? 1 - kLookUpCost / cost : 0;
}

}  // namespace

bool Compiler::IsHarmless(const AvqExpression& plan, const Scope& scope) {
  if (plan.form == AVQ_FORM_COLUMN || plan.form == AVQ_FORM_CONSTANT || scope.nodes.contains(&plan))
    return true;
  const bool is_cheap_and_total =
      plan.form == AVQ_FORM_CALL
          ? (FamilyOf(*plan.kernel).traits & kTotal) != 0 && plan.kernel->cost <= kNarrowingCost
          : plan.form != AVQ_FORM_SERVER;
  return is_cheap_and_total && std::ranges::all_of(ArgumentsOf(plan), [&](const auto* argument) {
           return IsHarmless(*argument, scope);
         });
}

std::unique_ptr<Expression> Compiler::Make(const AvqExpression& plan, Scope& scope) {
  switch (plan.form) {
    case AVQ_FORM_COLUMN:
      return MakeColumn(plan);
    case AVQ_FORM_CONSTANT:
      return MakeFixed(plan);
    case AVQ_FORM_SERVER:
      return plan.column_count == 0 ? MakeFixed(plan) : MakeServerCall(plan);
    case AVQ_FORM_CALL:
      return MakeCall(plan, *this, scope);
    case AVQ_FORM_AND:
    case AVQ_FORM_OR:
      return MakeJunction(plan, *this, scope);
    case AVQ_FORM_CASE:
      return MakeCase(plan, *this, scope);
    case AVQ_FORM_COALESCE:
      return MakeCoalesce(plan, *this, scope);
  }
  Fail(AVQ_INVALID_ARGUMENT, "an expression has an unknown form");
}

Expression& Compiler::Compile(const AvqExpression& plan, Scope& scope, bool keep_coded) {
  if (const auto known = scope.nodes.find(&plan); known != scope.nodes.end()) return *known->second;

  const bool may_be_kept =
      plan.form != AVQ_FORM_COLUMN && plan.column_count == 1 && !scope.is_by_code;
  const float cost = may_be_kept ? CostOf(plan) : 0;
  if (may_be_kept && CodesPerRow(cost, keep_coded) > 0) {
    Scope by_code{.nodes = {}, .is_by_code = true};
    Expression* inner = &Compile(plan, by_code);
    if (cost >= kServerCost && input_[plan.columns[0]].kind == AVQ_KIND_TEXT)
      inner = nodes_.emplace_back(MakeByValue(*inner, input_, memory_left_)).get();
    nodes_.push_back(MakeByCode(*inner, input_, CodesPerRow(cost, keep_coded), memory_left_));
  } else {
    nodes_.push_back(Make(plan, scope));
  }
  return *(scope.nodes[&plan] = nodes_.back().get());
}

}  // namespace avq::engine
