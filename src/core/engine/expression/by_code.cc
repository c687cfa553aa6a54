#include "core/engine/expression/by_code.h"

#include "core/engine/expression/kept_results.h"

namespace avq::engine {
namespace {

class ByCode final : public Expression, Dictionary {
 public:
  ByCode(Expression& inner, Types input, float codes_per_row, size_t& memory_left)
      : Expression(inner.plan()),
        inner_(inner),
        codes_per_row_(codes_per_row),
        results_(inner, input, memory_left) {}

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    Vector& column = chunk.Column(plan().columns[0]);
    if (column.dictionary() == nullptr || !Follow(column.dictionary()->traits()))
      return &inner_.Evaluate(chunk, evaluation);
    const Ints codes(column.codes(), column.size());
    if (results_.Complete(chunk, codes, evaluation) > 0) fits_ = results_.Account();
    result().BorrowCodes(codes, *this);
    return &result();
  }

  void Decode(Ints codes, Vector& out) override { results_.Read(codes, out); }

  // Returns false if results by code would not pay, or not fit.
  bool Follow(const Traits& source) {
    if (source.identity == source_identity_ && fits_) return true;
    if (static_cast<float>(source.size) > codes_per_row_ * static_cast<float>(source.rows) ||
        source.size * KeptResults::kBytesPerNumber > results_.memory_available())
      return false;

    source_identity_ = source.identity;
    traits_ = {NewIdentity(), source.size, source.rows, false};
    results_.Clear();
    results_.Extend(source.size);
    fits_ = results_.Account();
    return true;
  }

  Expression& inner_;
  float codes_per_row_;
  uint64_t source_identity_ = 0;
  KeptResults results_;
  bool fits_ = true;  // if not, it starts afresh with the next chunk
};

}  // namespace

std::unique_ptr<Expression> MakeByCode(Expression& inner, Types input, float codes_per_row,
                                       size_t& memory_left) {
  return std::make_unique<ByCode>(inner, input, codes_per_row, memory_left);
}

}  // namespace avq::engine
