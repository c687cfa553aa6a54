#include "core/engine/expression/expression.h"

#include "core/engine/host.h"

namespace avq::engine {

void EvaluateInServer(void* server, std::span<const AvqDatums> arguments, uint32_t size,
                      Evaluation& evaluation, Vector& out) {
  const Type type = out.type();
  AvqServerCall call{arguments.data(), 0, size, out.StartDatums(size), out.StartNulls()};
  bool has_nulls = false;
  evaluation.BeforeServer();
  while (call.first_row < size) {
    const uint32_t first = call.first_row;
    const size_t used = out.arena().used();
    CheckHost(Host().evaluate(server, &call));
    AVQ_ASSERT(call.first_row > first);
    for (uint32_t row = first; row < call.first_row; ++row) {
      Datum& datum = call.results[row];
      has_nulls |= call.nulls[row] != 0;
      if (call.nulls[row] != 0) {
        datum = 0;
      } else {
        datum = type.by_value ? SignExtended(datum, type.length) : out.arena().Copy(type, datum);
      }
    }
    evaluation.Charge(out.arena().used() - used);
  }
  if (!has_nulls) out.BorrowNulls(nullptr);
}

void Expression::AskServer(Chunk& chunk, Evaluation& evaluation, Vector& out) const {
  evaluation.BeforeServer();
  std::vector<AvqDatums> arguments;
  for (const uint32_t column : std::span(plan_.columns, plan_.column_count))
    arguments.push_back({chunk.Column(column).datums(), chunk.Column(column).nulls()});
  EvaluateInServer(plan_.server, arguments, chunk.size(), evaluation, out);
  evaluation.CountServerRows(chunk.size());
}

Vector& Expression::Evaluate(Chunk& chunk, Evaluation& evaluation) {
  AVQ_ASSERT(chunk.size() > 0);
  if (computed_serial_ == chunk.serial()) return *computed_;
  computed_serial_ = 0;
  computed_ = Compute(chunk, evaluation);
  if (computed_ == nullptr) {
    AskServer(chunk, evaluation, result_);
    computed_ = &result_;
  }
  AVQ_ASSERT(computed_->size() == chunk.size());
  computed_serial_ = chunk.serial();
  return *computed_;
}

}  // namespace avq::engine
