#include "core/engine/expression/by_code.h"

#include "core/engine/data/row_store.h"

namespace avq::engine {
namespace {

class ByCode final : public Expression, Dictionary {
 public:
  ByCode(Expression& inner, Types input, size_t& memory_left)
      : Expression(inner.plan()),
        inner_(inner),
        memory_left_(memory_left),
        new_rows_(input),
        results_(inner.plan().type) {}

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    Vector& column = chunk.Column(plan().columns[0]);
    if (column.dictionary() == nullptr || !Follow(*column.dictionary()))
      return &inner_.Evaluate(chunk, evaluation);
    const Ints codes(column.codes(), column.size());
    if (unseen_count_ > 0) EvaluateNew(chunk, codes, evaluation);
    result().BorrowCodes(codes, *this);
    return &result();
  }

  void Decode(Ints codes, Vector& out) override { results_.Read(codes, out); }

  // Returns false if results by code would not pay, or not fit.
  bool Follow(const Dictionary& source) {
    if (source.traits().identity == source_identity_ && !is_overdrawn_) return true;
    const size_t bytes = size_t{source.traits().size} * (sizeof(uint64_t) + 1);
    if (!source.codes_recur() || bytes > memory_left_ + taken_) return false;

    source_identity_ = source.traits().identity;
    traits_ = {NewIdentity(), source.traits().size, source.traits().rows, false};
    results_.Clear();
    results_.Extend(traits_.size);
    seen_.assign(traits_.size, 0);
    unseen_count_ = traits_.size;
    Account();
    return true;
  }

  void Account() {
    const size_t available = memory_left_ + taken_;
    const size_t used = seen_.size() * (sizeof(uint64_t) + 1) + results_.value_bytes();
    is_overdrawn_ = used > available;
    taken_ = std::min(used, available);
    memory_left_ = available - taken_;
  }

  void EvaluateNew(Chunk& chunk, Ints codes, Evaluation& evaluation) {
    uint8_t* seen = seen_.data();
    uint8_t all_seen = 1;
    for (const uint32_t code : codes) all_seen &= seen[code];
    if (all_seen != 0) return;

    uint16_t* rows = new_rows_.room();
    IntVector new_codes;
    uint32_t count = 0;
    for (uint32_t row = 0; row < codes.size(); ++row) {
      rows[count] = static_cast<uint16_t>(row);
      new_codes[count] = codes[row];
      count += 1 - std::exchange(seen[codes[row]], 1);
    }
    const Ints added(new_codes.data(), count);
    try {
      results_.Put(added, inner_.Evaluate(new_rows_.Select(chunk, {rows, count}), evaluation),
                   true);
    } catch (const TooManyRows&) {
      for (const uint32_t code : added) seen[code] = 0;
      throw;
    }
    unseen_count_ -= count;
    Account();
  }

  Expression& inner_;
  size_t& memory_left_;
  size_t taken_ = 0;
  bool is_overdrawn_ = false;  // then it starts afresh with the next chunk

  uint64_t source_identity_ = 0;
  Selection new_rows_;
  std::vector<uint8_t> seen_;
  uint32_t unseen_count_ = 0;
  StoredColumn results_;
};

}  // namespace

std::unique_ptr<Expression> MakeByCode(Expression& inner, Types input, size_t& memory_left) {
  return std::make_unique<ByCode>(inner, input, memory_left);
}

}  // namespace avq::engine
