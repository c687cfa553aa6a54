#include "core/engine/expression/by_value.h"

#include "core/engine/expression/kept_results.h"
#include "core/engine/hash/value_table.h"

namespace avq::engine {
namespace {

class ByValue final : public Expression {
 public:
  ByValue(Expression& inner, Types input, size_t& memory_left)
      : Expression(inner.plan()), inner_(inner), results_(inner, input, memory_left) {}

 private:
  // A short query is not worth a table. A trial is longer than a block, in which codes are
  // distinct.
  static constexpr uint64_t kRowsBeforeStart = 4 * kVectorSize;
  static constexpr uint64_t kTrialRows = 256 * kVectorSize;
  // A look-up takes about this share of the time of a cheap call.
  static constexpr uint64_t kLookUpsPerHit = 6;

  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    if (!fits_ || looked_up_ >= kTrialRows) EndTrial();
    Vector& column = chunk.Column(plan().columns[0]);
    if (has_stopped_ || server_rows_ < kRowsBeforeStart || column.may_be_toasted()) {
      const uint64_t before = evaluation.server_rows();
      Vector& results = inner_.Evaluate(chunk, evaluation);
      if (2 * (evaluation.server_rows() - before) >= chunk.size()) server_rows_ += chunk.size();
      return &results;
    }

    if (!values_) values_.emplace(column.type(), AvqKey{0, AVQ_SAME_BYTES, nullptr}, 0);
    values_->Find(column, true, numbers_.get());
    const Ints numbers(numbers_.get(), chunk.size());
    results_.Extend(values_->size() + 1);
    hits_ += chunk.size() - results_.Complete(chunk, numbers, evaluation);
    looked_up_ += chunk.size();
    // Results by code, which are cheaper, keep half of the memory.
    fits_ =
        results_.Account(values_->memory()) && values_->memory() <= results_.memory_available() / 2;
    results_.Read(numbers, result());
    return &result();
  }

  void EndTrial() {
    has_stopped_ = hits_ * kLookUpsPerHit < looked_up_;
    if (has_stopped_ || !fits_) {
      values_.reset();
      results_.Clear();
      results_.Account();
    }
    fits_ = true;
    hits_ = looked_up_ = 0;
  }

  Expression& inner_;
  uint64_t server_rows_ = 0;
  uint64_t looked_up_ = 0;
  uint64_t hits_ = 0;
  bool fits_ = true;
  bool has_stopped_ = false;

  std::optional<ValueTable> values_;
  RowBuffer<uint32_t> numbers_;
  KeptResults results_;
};

}  // namespace

std::unique_ptr<Expression> MakeByValue(Expression& inner, Types input, size_t& memory_left) {
  return std::make_unique<ByValue>(inner, input, memory_left);
}

}  // namespace avq::engine
