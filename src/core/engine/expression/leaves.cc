#include "core/engine/expression/leaves.h"

namespace avq::engine {
namespace {

class Column final : public Expression {
 public:
  using Expression::Expression;

 private:
  Vector* Compute(Chunk& chunk, Evaluation& /*evaluation*/) override {
    return &chunk.Column(plan().columns[0]);
  }
};

class Fixed final : public Expression {
 public:
  using Expression::Expression;

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    if (!result().is_constant() && plan().form == AVQ_FORM_CONSTANT) {
      result().StartConstant(plan().constant, plan().is_null);
    } else if (!result().is_constant()) {
      Vector one_row(plan().type);
      EvaluateInServer(plan().server, {}, 1, evaluation, one_row);
      result().StartConstant(one_row.datums()[0], one_row.nulls() != nullptr);
    }
    result().Resize(chunk.size());
    return &result();
  }
};

class ServerCall final : public Expression {
 public:
  using Expression::Expression;

 private:
  Vector* Compute(Chunk& /*chunk*/, Evaluation& /*evaluation*/) override { return nullptr; }
};

}  // namespace

std::unique_ptr<Expression> MakeColumn(const AvqExpression& plan) {
  return std::make_unique<Column>(plan);
}

std::unique_ptr<Expression> MakeFixed(const AvqExpression& plan) {
  return std::make_unique<Fixed>(plan);
}

std::unique_ptr<Expression> MakeServerCall(const AvqExpression& plan) {
  return std::make_unique<ServerCall>(plan);
}

}  // namespace avq::engine
