// The window functions that give the value of some row: lag, lead, nth_value, min and the like.
#include "core/engine/window/function.h"

namespace avq::engine {
namespace {

constexpr Position kNowhere = -1;

// The rows of a frame that are, or may yet become, its extreme. Each is better than the next.
class ExtremeQueue {
 public:
  ExtremeQueue(const AvqWindowFunction& plan, Spool& spool, size_t memory)
      : key_{plan.order, plan.type},
        capacity_(std::max<size_t>(memory / sizeof(Position), 1)),
        arrivals_(spool, plan.argument),
        last_(spool, plan.argument) {}

  Position BestOf(Position start, Position end) {
    while (!queue_.empty() && queue_.front() < start) queue_.pop_front();
    if (queue_.empty() && std::exchange(has_dropped_, false)) end_ = start;
    for (end_ = std::max(end_, start); end_ < end; ++end_) Push(end_);
    return queue_.empty() ? kNowhere : queue_.front();
  }

 private:
  // Of equal values the server keeps the later, except for blank-padded text.
  bool Displaces(uint64_t word, uint64_t earlier) const {
    return CompareByKey(key_, {&word}, 0, {&earlier}, 0) <
           (key_.type.kind == AVQ_KIND_PADDED_TEXT ? 0 : 1);
  }

  // Rows that find no room are worse than all in the queue. They are read again if it runs empty.
  void Push(Position position) {
    const uint64_t word = arrivals_.WordAt(position);
    if (arrivals_.IsNullAt(position)) return;
    while (!queue_.empty() && Displaces(word, last_.WordAt(queue_.back()))) {
      queue_.pop_back();
      has_dropped_ = false;
    }
    has_dropped_ |= queue_.size() == capacity_;
    if (has_dropped_) return;
    queue_.push_back(position);
    last_.WordAt(position);  // so that it holds the segment
  }

  SortKey key_;
  size_t capacity_;
  std::deque<Position> queue_;
  bool has_dropped_ = false;
  Position end_ = 0;
  SpoolCursor arrivals_;
  SpoolCursor last_;
};

class Pick final : public WindowFunction {
 public:
  Pick(const AvqWindowFunction& plan, Spool& spool, size_t memory)
      : plan_(plan), cursor_(spool, plan.argument) {
    if (plan.kind == AVQ_WINDOW_EXTREME) extremes_.emplace(plan, spool, memory);
  }

  uint32_t Compute(const Layout& layout, Vector& out) override {
    const uint32_t size = layout.size;
    Position* __restrict picked = picked_.get();
    uint64_t* __restrict words = words_.get();
    uint8_t* __restrict nulls = nulls_.get();
    const StoredColumn* fallback =
        plan_.fallback == AVQ_NO_ARGUMENT ? nullptr : &layout.segment.rows->column(plan_.fallback);
    Choose(layout, picked);
    cursor_.HoldValues();
    bool has_nulls = false;
    for (uint32_t row = 0; row < size; ++row) {
      const bool is_found = picked[row] != kNowhere;
      words[row] = is_found              ? cursor_.WordAt(picked[row])
                   : fallback != nullptr ? fallback->words()[row]
                                         : 0;
      const bool is_null =
          is_found ? cursor_.IsNullAt(picked[row]) : fallback == nullptr || fallback->IsNullAt(row);
      nulls[row] = is_null ? 1 : 0;
      has_nulls |= is_null;
    }
    ShowWords({words, size}, has_nulls ? nulls : nullptr, out);
    out.SetMayBeToasted(cursor_.may_be_toasted() ||
                        (fallback != nullptr && fallback->may_be_toasted()));
    return size;
  }

 private:
  void Choose(const Layout& layout, Position* picked) {
    const bool is_lead = plan_.kind == AVQ_WINDOW_LEAD;
    const Layout::Positions& starts = is_lead ? layout.partition_starts : layout.frame_starts;
    const Layout::Positions& ends = is_lead ? layout.partition_ends : layout.frame_ends;
    const auto fill = [&, size = layout.size](auto position) {
      for (uint32_t row = 0; row < size; ++row) {
        const Position wanted = position(row);
        picked[row] = wanted >= starts[row] && wanted < ends[row] ? wanted : kNowhere;
      }
    };
    const int64_t number = plan_.number;
    if (is_lead)
      return fill([=, first = layout.segment.first](uint32_t row) { return first + row + number; });
    if (extremes_)
      return fill([&](uint32_t row) { return extremes_->BestOf(starts[row], ends[row]); });
    if (plan_.kind == AVQ_WINDOW_LAST_VALUE)
      return fill([&](uint32_t row) { return ends[row] - 1; });
    fill([&](uint32_t row) { return starts[row] + number - 1; });
  }

  const AvqWindowFunction& plan_;
  SpoolCursor cursor_;
  std::optional<ExtremeQueue> extremes_;
  RowBuffer<Position> picked_;
  RowBuffer<uint64_t> words_;
  RowBuffer<uint8_t> nulls_;
};

}  // namespace

std::unique_ptr<WindowFunction> MakePick(const AvqWindowFunction& plan, Spool& spool,
                                         size_t memory) {
  return std::make_unique<Pick>(plan, spool, memory);
}

}  // namespace avq::engine
