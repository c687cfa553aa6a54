// The interpreter's nodes. Each computes a vector from a chunk, and is made from an AvqExpression.
//
// No node raises an error of its own. One that meets a doubtful row declines the chunk, and the
// server evaluates the same rows, so that results and errors are the server's.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_EXPRESSION_H
#define AVQ_CORE_ENGINE_EXPRESSION_EXPRESSION_H

#include "core/avq_expression.h"
#include "core/engine/data/chunk.h"

namespace avq::engine {

inline std::span<const AvqExpression* const> ArgumentsOf(const AvqExpression& plan) {
  return {plan.arguments, plan.argument_count};
}

// Thrown to have the same rows evaluated again, at most so many at a time.
struct TooManyRows {
  uint32_t most;
};

// The limits of one attempt at a chunk.
class Evaluation {
 public:
  Evaluation(uint32_t rows, size_t bytes, bool is_lazy)
      : rows_(rows), bytes_left_(bytes), is_lazy_(is_lazy) {}

  // For by-reference results whose size the input does not bound.
  void Charge(size_t bytes) {
    if (bytes > bytes_left_ && rows_ > 1) throw TooManyRows{(rows_ + 3) / 4};
    bytes_left_ -= std::min(bytes, bytes_left_);
  }
  // Before anything that can raise an error.
  void BeforeServer() const {
    if (is_lazy_ && rows_ > 1) throw TooManyRows{1};
  }
  size_t bytes_left() const { return bytes_left_; }

  void CountServerRows(uint32_t count) { server_rows_ += count; }
  uint64_t server_rows() const { return server_rows_; }

 private:
  uint32_t rows_;
  size_t bytes_left_;
  bool is_lazy_;
  uint64_t server_rows_ = 0;
};

class Expression {
 public:
  explicit Expression(const AvqExpression& plan) : plan_(plan), result_(plan.type) {}
  virtual ~Expression() = default;

  const AvqExpression& plan() const { return plan_; }

  // The chunk has at least one row. The result lasts as long as those, or until the next chunk.
  Vector& Evaluate(Chunk& chunk, Evaluation& evaluation);

 protected:
  // Returns null to decline. It may use result().
  virtual Vector* Compute(Chunk& chunk, Evaluation& evaluation) = 0;
  Vector& result() { return result_; }
  void AskServer(Chunk& chunk, Evaluation& evaluation, Vector& out) const;

 private:
  const AvqExpression& plan_;
  Vector result_;
  uint64_t computed_serial_ = 0;
  Vector* computed_ = nullptr;
};

// Has the server evaluate a handle on every row.
void EvaluateInServer(void* server, std::span<const AvqDatums> arguments, uint32_t size,
                      Evaluation& evaluation, Vector& out);

}  // namespace avq::engine

#endif
