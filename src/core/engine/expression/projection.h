// Filters rows and computes columns. It stands before every other operator, and cuts a chunk into
// slices whose values fit its memory, so that no later step meets a thousand large values at once.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_PROJECTION_H
#define AVQ_CORE_ENGINE_EXPRESSION_PROJECTION_H

#include "core/engine/expression/compiler.h"
#include "core/engine/operator.h"

namespace avq::engine {

class Projection final : public Operator {
 public:
  explicit Projection(const AvqProjectionPlan& plan);

  void Add(Chunk& chunk) override;
  void Finish() override {}
  Chunk* Next() override;
  Types types() const override { return output_.types(); }

 private:
  struct Condition {
    Expression* expression;
    std::unique_ptr<Selection> passing;
  };

  // How many of the next rows have toasted values that fit the memory when they are plain.
  uint32_t RowsThatFit(uint32_t most);
  // Returns null if no row passes.
  Chunk* Compute(Chunk& slice, Evaluation& evaluation);

  const AvqProjectionPlan& plan_;
  Compiler compiler_;
  std::vector<Condition> conditions_;
  std::vector<Expression*> outputs_;  // null for a column
  std::vector<uint32_t> varlena_columns_;

  Chunk* input_ = nullptr;
  uint32_t position_ = 0;
  uint32_t slice_rows_ = kVectorSize;
  Selection slice_;
  Rearrangement output_;
};

}  // namespace avq::engine

#endif
