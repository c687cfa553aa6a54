#include "core/engine/expression/choice.h"

#include "core/engine/kernels/kernel.h"
#include "core/engine/kernels/merge.h"

namespace avq::engine {
namespace {

// Skips eight rows at a time where none is flagged.
Rows FlaggedRows(const uint8_t* flags, uint32_t size, uint16_t* room) {
  size_t count = 0;
  for (uint32_t start = 0; start < size; start += 8) {
    if (start + 8 <= size && Load<uint64_t>(flags + start) == 0) continue;
    for (uint32_t row = start; row < std::min(start + 8, size); ++row) {
      room[count] = static_cast<uint16_t>(row);
      count += flags[row];
    }
  }
  return {room, count};
}

// An argument, and a flag for each row that needs it.
class Branch {
 public:
  Branch(const AvqExpression& plan, Compiler& compiler, Compiler::Scope& scope, bool is_first) {
    Compiler::Scope narrowed{.nodes = {}, .is_by_code = scope.is_by_code};
    const bool takes_all = is_first || Compiler::IsHarmless(plan, scope);
    expression_ = &compiler.Compile(plan, takes_all ? scope : narrowed);
    if (!takes_all) selection_ = std::make_unique<Selection>(compiler.input());
  }

  uint8_t* wanted() { return wanted_.get(); }

  // Gives nothing if no row needs it.
  std::optional<Part> Evaluate(Chunk& chunk, const uint8_t* wanted, Evaluation& evaluation) {
    if (std::memchr(wanted, 1, chunk.size()) == nullptr) return std::nullopt;
    if (selection_ == nullptr || std::memchr(wanted, 0, chunk.size()) == nullptr)
      return Part{&expression_->Evaluate(chunk, evaluation), wanted, {}};
    const Rows rows = FlaggedRows(wanted, chunk.size(), selection_->room());
    return Part{&expression_->Evaluate(selection_->Select(chunk, rows), evaluation), wanted, rows};
  }

 private:
  Expression* expression_;
  std::unique_ptr<Selection> selection_;  // null if it is evaluated for all rows
  RowBuffer<uint8_t> wanted_;
};

// Calls step(row of the chunk, row of the part) for the wanted rows, and perhaps for others.
template <typename Step>
void ForRowsOf(const Part& part, Step step) {
  for (size_t i = 0; i < part.rows.size(); ++i) step(part.rows[i], i);
  if (!part.rows.empty()) return;
  Vectorized([step, size = part.values->size()] {
#pragma GCC ivdep
    for (size_t row = 0; row < size; ++row) step(row, row);
  });
}

class Choice : public Expression {
 public:
  Choice(const AvqExpression& plan, Compiler& compiler, Compiler::Scope& scope) : Expression(plan) {
    for (const AvqExpression* argument : ArgumentsOf(plan))
      branches_.emplace_back(*argument, compiler, scope, branches_.empty());
  }

 protected:
  uint8_t* StartOpen(uint32_t size) {
    parts_.clear();
    return static_cast<uint8_t*>(std::memset(open_.get(), 1, size));
  }

  // Returns false if no row needs the branch.
  bool AddPart(Branch& branch, Chunk& chunk, const uint8_t* wanted, Evaluation& evaluation) {
    const std::optional<Part> part = branch.Evaluate(chunk, wanted, evaluation);
    if (part) parts_.push_back(*part);
    return part.has_value();
  }

  Vector* Merged(uint32_t size) {
    if (parts_.size() == 1 && !parts_[0].values->is_constant()) return parts_[0].values;
    Merge(parts_, size, result());
    return &result();
  }

  std::vector<Branch> branches_;
  std::vector<Part> parts_;

 private:
  RowBuffer<uint8_t> open_;  // the rows whose result is not settled
};

class Junction final : public Choice {
 public:
  using Choice::Choice;

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    const uint32_t size = chunk.size();
    const uint8_t decisive = plan().form == AVQ_FORM_OR ? 1 : 0;
    uint8_t* open = StartOpen(size);
    uint8_t* unknown = nullptr;
    for (Branch& branch : branches_) {
      const std::optional<Part> part = branch.Evaluate(chunk, open, evaluation);
      if (!part) break;
      const int64_t* values = part->values->integers();
      const uint8_t* nulls = OrNoFlags(part->values->nulls());
      ForRowsOf(*part, [=](size_t row, size_t i) {
        open[row] &= (static_cast<uint8_t>(values[i]) ^ decisive) | nulls[i];
      });
      if (part->values->nulls() == nullptr) continue;
      if (unknown == nullptr) unknown = static_cast<uint8_t*>(std::memset(unknown_.get(), 0, size));
      ForRowsOf(*part, [=](size_t row, size_t i) { unknown[row] |= nulls[i]; });
    }
    Fill(result().StartIntegers(size), size, [=](size_t row) { return open[row] ^ decisive; });
    result().SetBounds({0, 1});
    if (unknown != nullptr) {
      Fill(result().StartNulls(), size, [=](size_t row) { return open[row] & unknown[row]; });
      result().SetNulls(result().nulls());
    }
    return &result();
  }

  RowBuffer<uint8_t> unknown_;
};

class Case final : public Choice {
 public:
  using Choice::Choice;

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    uint8_t* open = StartOpen(chunk.size());
    for (size_t i = 0; i + 1 < branches_.size(); i += 2) {
      const std::optional<Part> condition = branches_[i].Evaluate(chunk, open, evaluation);
      if (!condition) break;
      const int64_t* holds = condition->values->integers();
      uint8_t* taken = branches_[i + 1].wanted();
      if (!condition->rows.empty()) std::memset(taken, 0, chunk.size());
      ForRowsOf(*condition, [=](size_t row, size_t place) {
        const uint8_t takes = open[row] & static_cast<uint8_t>(holds[place]);
        open[row] ^= takes;
        taken[row] = takes;
      });
      AddPart(branches_[i + 1], chunk, taken, evaluation);
    }
    AddPart(branches_.back(), chunk, open, evaluation);
    return Merged(chunk.size());
  }
};

class Coalesce final : public Choice {
 public:
  using Choice::Choice;

 private:
  Vector* Compute(Chunk& chunk, Evaluation& evaluation) override {
    const uint8_t* open = StartOpen(chunk.size());
    for (Branch& branch : branches_) {
      if (!AddPart(branch, chunk, open, evaluation)) break;
      const uint8_t* nulls = parts_.back().values->nulls();
      if (nulls == nullptr) break;
      uint8_t* left = static_cast<uint8_t*>(std::memcpy(branch.wanted(), open, chunk.size()));
      ForRowsOf(parts_.back(), [=](size_t row, size_t i) { left[row] &= nulls[i]; });
      open = left;
    }
    return Merged(chunk.size());
  }
};

}  // namespace

std::unique_ptr<Expression> MakeJunction(const AvqExpression& plan, Compiler& compiler,
                                         Compiler::Scope& scope) {
  return std::make_unique<Junction>(plan, compiler, scope);
}

std::unique_ptr<Expression> MakeCase(const AvqExpression& plan, Compiler& compiler,
                                     Compiler::Scope& scope) {
  AVQ_ASSERT(plan.argument_count % 2 == 1);
  return std::make_unique<Case>(plan, compiler, scope);
}

std::unique_ptr<Expression> MakeCoalesce(const AvqExpression& plan, Compiler& compiler,
                                         Compiler::Scope& scope) {
  return std::make_unique<Coalesce>(plan, compiler, scope);
}

}  // namespace avq::engine
