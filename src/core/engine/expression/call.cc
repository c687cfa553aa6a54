#include "core/engine/expression/call.h"

#include "core/engine/kernels/kernel.h"

namespace avq::engine {
namespace {

class KernelCall final : public Expression {
 public:
  KernelCall(const AvqExpression& plan, Compiler& compiler, Compiler::Scope& scope)
      : Expression(plan), call_(plan, result()), input_(compiler.input()), answers_(plan.type) {
    for (const AvqExpression* argument : ArgumentsOf(plan))
      arguments_.push_back(&compiler.Compile(*argument, scope));
  }

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    for (size_t i = 0; i < arguments_.size(); ++i)
      call_.SetArgument(i, arguments_[i]->Evaluate(chunk, evaluation));
    if (!call_.Run(chunk.size(), evaluation)) return nullptr;
    if (!call_.doubts().empty()) {
      if (!doubted_) doubted_.emplace(input_);
      AskServer(doubted_->Select(chunk, call_.doubts()), evaluation, answers_);
      call_.ResolveDoubts(answers_);
    }
    return &result();
  }

  std::vector<Expression*> arguments_;
  Call call_;
  Types input_;
  std::optional<Selection> doubted_;
  Vector answers_;
};

}  // namespace

std::unique_ptr<Expression> MakeCall(const AvqExpression& plan, Compiler& compiler,
                                     Compiler::Scope& scope) {
  return std::make_unique<KernelCall>(plan, compiler, scope);
}

}  // namespace avq::engine
