#include "core/engine/window/window.h"

#include "core/engine/sort/key_changes.h"
#include "core/engine/sort/row_budget.h"
#include "core/engine/window/function.h"

namespace avq::engine {
namespace {

std::span<const AvqWindowFunction> FunctionsOf(const AvqWindowPlan& plan) {
  return {plan.functions, plan.function_count};
}

std::vector<Type> KeptTypes(const AvqWindowPlan& plan) {
  return {plan.input.items, plan.input.items + plan.kept_count};
}

std::vector<Type> SpooledTypes(const AvqWindowPlan& plan) {
  std::vector<Type> types = KeptTypes(plan);
  types.push_back(kInt4);
  return types;
}

std::vector<Type> OutputTypes(const AvqWindowPlan& plan) {
  std::vector<Type> types = KeptTypes(plan);
  for (const AvqWindowFunction& function : FunctionsOf(plan)) types.push_back(function.type);
  return types;
}

std::vector<SortKey> ComparedColumns(const AvqWindowPlan& plan) {
  std::vector<AvqSortKey> keys;
  for (const AvqWindowFunction& function : FunctionsOf(plan))
    if (function.kind == AVQ_WINDOW_EXTREME) keys.push_back(function.order);
  return TypedKeys(TypesOf(plan.input), keys);
}

// Half of the memory is for the spool. The rest is for the segments that cursors hold, and for the
// queues of extremes.
class Window final : public Operator {
 public:
  Window(const AvqWindowPlan& plan, AvqResources resources)
      : plan_(plan),
        segment_bytes_(resources.memory / 12),
        compared_(ComparedColumns(plan)),
        spool_(SpooledTypes(plan), compared_, {resources.memory / 2, resources.files}),
        layout_(plan, spool_),
        marks_(kInt4),
        marked_(spool_.types()),
        part_(spool_.types()),
        stored_(spool_.types()),
        output_(OutputTypes(plan)),
        sound_(output_.types()) {
    const uint32_t keys = layout_.reach().tells_peers ? plan.key_count : plan.partition_key_count;
    for (const AvqKey& key : std::span(plan.keys, keys))
      changes_.emplace_back(TypesOf(plan.input), key);
    for (uint32_t column = 0; column < plan.kept_count; ++column) {
      marked_.SetColumn(column, column);
      output_.SetColumn(column, column);
    }
    marked_.SetVector(plan.kept_count, marks_);
    for (const AvqWindowFunction& function : FunctionsOf(plan)) {
      const auto column = static_cast<uint32_t>(plan.kept_count + results_.size());
      output_.SetVector(column, results_.emplace_back(function.type));
      functions_.push_back(FunctionFor(function, resources.memory / 8 / plan.function_count));
    }
  }

  void Add(Chunk& chunk) override {
    int64_t* marks = marks_.StartIntegers(chunk.size());
    std::fill_n(marks, chunk.size(), 0);
    if (spool_.end() == 0) marks[0] = kStartsPartition;
    for (size_t i = 0; i < changes_.size(); ++i)
      changes_[i].Mark(chunk, i < plan_.partition_key_count ? kStartsPartition : kStartsPeers,
                       marks);
    marked_.Show(chunk);
    added_ = 0;
  }

  void Finish() override { has_ended_ = true; }

  Chunk* Next() override {
    if (has_overflowed_) Fail(AVQ_FLOAT_OVERFLOW, "a float has overflowed");
    if (layout_.size > 0)
      spool_.DropBefore(has_ended_ && done_ == spool_.end() ? done_ : layout_.FirstNeeded());
    while (!IsReady()) {
      if (added_ == marked_.size()) return nullptr;
      SpoolSegment();
    }
    const uint32_t count = ComputeSegment();
    has_overflowed_ = count < layout_.size;
    return count == 0 ? Next() : &sound_.SelectStretch(output_, {0, count});
  }

  Types types() const override { return output_.types(); }
  AvqUsage usage() const override { return spool_.usage(); }

 private:
  std::unique_ptr<WindowFunction> FunctionFor(const AvqWindowFunction& function, size_t memory) {
    CheckArgument(std::max(function.argument, function.fallback) < int64_t{plan_.kept_count},
                  "a window function's argument is not kept");
    if (function.argument == AVQ_NO_ARGUMENT) return MakeRanking(function);
    if (function.kind >= AVQ_WINDOW_COUNT && function.kind <= AVQ_WINDOW_AVERAGE)
      return MakeTotal(function, spool_);
    // No row ever leaves a frame that starts with its partition.
    return MakePick(function, spool_, plan_.start.kind == AVQ_EDGE_PARTITION ? 0 : memory);
  }

  bool IsReady() {
    return done_ < spool_.end() &&
           (has_ended_ || spool_.EndOfSegment(done_) <= layout_.EndOfReady());
  }

  void SpoolSegment() {
    const Extent rows{added_, EndOfFit(marked_, added_, compared_, 0, segment_bytes_)};
    layout_.NoteMarks(spool_.end(), {marks_.integers() + rows.begin, rows.size()});
    spool_.Append(part_.SelectStretch(marked_, rows));
    added_ = rows.end;
  }

  // Returns how many rows come before an overflow.
  uint32_t ComputeSegment() {
    layout_.Advance(spool_.SegmentAt(done_));
    done_ = layout_.segment.end();
    uint32_t count = layout_.size;
    for (size_t i = 0; i < functions_.size(); ++i)
      count = std::min(count, functions_[i]->Compute(layout_, results_[i]));
    stored_.ShowStretch(*layout_.segment.rows, {0, layout_.size});
    output_.Show(stored_);
    return count;
  }

  const AvqWindowPlan& plan_;
  size_t segment_bytes_;
  std::vector<SortKey> compared_;
  Spool spool_;
  Layout layout_;

  std::vector<KeyChanges> changes_;
  Vector marks_;
  Rearrangement marked_;  // the input as it is spooled
  Selection part_;
  uint32_t added_ = 0;  // of its rows
  bool has_ended_ = false;

  std::vector<std::unique_ptr<WindowFunction>> functions_;
  std::deque<Vector> results_;
  Position done_ = 0;
  bool has_overflowed_ = false;
  StoredChunk stored_;
  Rearrangement output_;
  Selection sound_;
};

}  // namespace

std::unique_ptr<Operator> MakeWindow(const AvqWindowPlan& plan, AvqResources resources) {
  return std::make_unique<Window>(plan, resources);
}

}  // namespace avq::engine
