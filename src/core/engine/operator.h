// The one interface of filters, aggregates, sorts and windows. avq_engine.h gives the order of
// calls.
#ifndef AVQ_CORE_ENGINE_OPERATOR_H
#define AVQ_CORE_ENGINE_OPERATOR_H

#include <memory>

#include "core/engine/data/chunk.h"

struct AvqOperator {};

namespace avq::engine {

class Operator : public AvqOperator {
 public:
  virtual ~Operator() = default;

  virtual void Add(Chunk& chunk) = 0;
  virtual void Finish() = 0;
  virtual Chunk* Next() = 0;

  // Of the chunks that it gives out.
  virtual Types types() const = 0;
  virtual AvqUsage usage() const { return {}; }
};

// For work that is done after the other's, in the same memory.
inline void AddLaterUsage(AvqUsage& total, const AvqUsage& later) {
  total.peak_memory = std::max(total.peak_memory, later.peak_memory);
  total.spilled_bytes += later.spilled_bytes;
  total.spills += later.spills;
}

// For work that is done at the same time.
inline void AddUsageBeside(AvqUsage& total, const AvqUsage& other) {
  total = {total.peak_memory + other.peak_memory, total.spilled_bytes + other.spilled_bytes,
           total.spills + other.spills};
}

// Operators in a row, each of which feeds the next.
class Pipeline final : public Operator {
 public:
  void Append(std::unique_ptr<Operator> step) { steps_.push_back(std::move(step)); }

  void Add(Chunk& chunk) override { steps_.front()->Add(chunk); }
  void Finish() override;
  Chunk* Next() override { return NextOf(steps_.size() - 1); }
  Types types() const override { return steps_.back()->types(); }
  AvqUsage usage() const override;

 private:
  Chunk* NextOf(size_t step);

  std::vector<std::unique_ptr<Operator>> steps_;
  size_t finished_ = 0;  // the steps whose input has ended
};

}  // namespace avq::engine

#endif
