#include "core/engine/expression/projection.h"

#include <set>

#include "core/engine/host.h"

namespace avq::engine {
namespace {

// A vector of ordinary strings must fit, however low work_mem is.
constexpr size_t kLeastMemory = size_t{128} << 10;

std::vector<Type> OutputTypes(const AvqProjectionPlan& plan) {
  std::vector<Type> types;
  for (const AvqExpression* output : std::span(plan.outputs, plan.output_count))
    types.push_back(output->type);
  return types;
}

std::vector<uint32_t> VarlenaColumns(const AvqProjectionPlan& plan) {
  std::set<uint32_t> found;
  for (const auto expressions : {std::span(plan.conditions, plan.condition_count),
                                 std::span(plan.outputs, plan.output_count)}) {
    for (const AvqExpression* expression : expressions) {
      for (const uint32_t column : std::span(expression->columns, expression->column_count))
        if (plan.input.items[column].length == AVQ_LENGTH_VARLENA) found.insert(column);
    }
  }
  return {found.begin(), found.end()};
}

}  // namespace

Projection::Projection(const AvqProjectionPlan& plan)
    : plan_(plan),
      compiler_(TypesOf(plan.input), plan.memory),
      varlena_columns_(VarlenaColumns(plan)),
      slice_(TypesOf(plan.input)),
      output_(OutputTypes(plan)) {
  for (const AvqExpression* condition : std::span(plan.conditions, plan.condition_count)) {
    Compiler::Scope scope;
    conditions_.push_back(
        {&compiler_.Compile(*condition, scope), std::make_unique<Selection>(TypesOf(plan.input))});
  }
  Compiler::Scope scope;
  for (uint32_t i = 0; i < plan.output_count; ++i) {
    const AvqExpression& output = *plan.outputs[i];
    const bool is_column = output.form == AVQ_FORM_COLUMN;
    outputs_.push_back(is_column ? nullptr : &compiler_.Compile(output, scope, i < plan.key_count));
    if (is_column) output_.SetColumn(i, output.columns[0]);
  }
}

void Projection::Add(Chunk& chunk) {
  AVQ_ASSERT(chunk.types().size() == plan_.input.count);
  input_ = &chunk;
  position_ = 0;
  if (plan_.is_lazy) slice_rows_ = kVectorSize;
}

uint32_t Projection::RowsThatFit(uint32_t most) {
  const size_t share =
      std::max(plan_.memory, kLeastMemory) / std::max<size_t>(varlena_columns_.size(), 1);
  for (const uint32_t column : varlena_columns_) {
    if (!input_->MayBeToasted(column)) continue;
    const Datum* datums = input_->Column(column).datums() + position_;
    size_t bytes = 0;
    for (uint32_t row = 0; row < most; ++row) {
      if (datums[row] != 0 && IsToasted(datums[row])) bytes += ExpandedSize(datums[row]);
      if (bytes > share) most = std::max(row, 1U);
    }
  }
  return most;
}

Chunk* Projection::Compute(Chunk& slice, Evaluation& evaluation) {
  Chunk* rows = &slice;
  for (Condition& condition : conditions_) {
    const int64_t* flags = condition.expression->Evaluate(*rows, evaluation).integers();
    const Rows passing = RowsWhere(flags, rows->size(), condition.passing->room());
    if (passing.empty()) return nullptr;
    rows = &condition.passing->Select(*rows, passing);
  }
  for (uint32_t i = 0; i < outputs_.size(); ++i)
    if (outputs_[i] != nullptr) output_.SetVector(i, outputs_[i]->Evaluate(*rows, evaluation));
  output_.Show(*rows);
  return &output_;
}

Chunk* Projection::Next() {
  const size_t memory = std::max(plan_.memory, kLeastMemory);
  while (input_ != nullptr && position_ < input_->size()) {
    if (position_ > 0) CheckInterrupts();
    const uint32_t count = RowsThatFit(std::min(slice_rows_, input_->size() - position_));
    Evaluation evaluation(count, memory, plan_.is_lazy);
    try {
      Chunk* output =
          Compute(slice_.SelectStretch(*input_, {position_, position_ + count}), evaluation);
      position_ += count;
      if (!plan_.is_lazy && count == slice_rows_ && evaluation.bytes_left() > memory / 4 * 3)
        slice_rows_ = std::min(2 * slice_rows_, kVectorSize);
      if (output != nullptr) return output;
    } catch (const TooManyRows& limit) {
      AVQ_ASSERT(limit.most > 0 && limit.most < count);
      slice_rows_ = limit.most;
    }
  }
  input_ = nullptr;
  return nullptr;
}

}  // namespace avq::engine
