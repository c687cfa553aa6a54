#include "core/engine/operator.h"

#include "core/engine/host.h"

namespace avq::engine {

void Pipeline::Finish() {
  AVQ_ASSERT(finished_ == 0);
  steps_[finished_++]->Finish();
}

Chunk* Pipeline::NextOf(size_t step) {
  for (;;) {
    Chunk* output = steps_[step]->Next();
    if (output != nullptr || step == 0 || step < finished_) return output;
    CheckInterrupts();
    if (Chunk* input = NextOf(step - 1)) {
      steps_[step]->Add(*input);
    } else if (step == finished_) {
      steps_[finished_++]->Finish();
    } else {
      return nullptr;
    }
  }
}

AvqUsage Pipeline::usage() const {
  AvqUsage total{};
  for (const auto& step : steps_) AddUsageBeside(total, step->usage());
  return total;
}

}  // namespace avq::engine
