// The window functions that need only the positions of rows.
#include "core/engine/window/function.h"

namespace avq::engine {
namespace {

// The first buckets have one row more than the others.
int64_t BucketOf(int64_t row, int64_t rows, int64_t buckets) {
  const int64_t size = rows / buckets;
  const int64_t larger = rows % buckets;
  return 1 + (row < larger * (size + 1) ? row / (size + 1) : (row - larger) / size);
}

int64_t Share(int64_t part, int64_t whole) {
  return std::bit_cast<int64_t>(whole > 0 ? static_cast<double>(part) / static_cast<double>(whole)
                                          : 0.0);
}

class Ranking final : public WindowFunction {
 public:
  explicit Ranking(const AvqWindowFunction& plan) : plan_(plan) {}

  uint32_t Compute(const Layout& layout, Vector& out) override {
    int64_t* __restrict results = out.StartIntegers(layout.size);
    const Position first = layout.segment.first;
    const Layout::Positions& starts = layout.partition_starts;
    const auto rows = [&](uint32_t row) { return layout.partition_ends[row] - starts[row]; };
    const auto fill = [&, size = layout.size](auto result) {
      for (uint32_t row = 0; row < size; ++row) results[row] = result(row);
      return size;
    };
    switch (plan_.kind) {
      case AVQ_WINDOW_ROW_NUMBER:
        return fill([&](uint32_t row) { return first + row - starts[row] + 1; });
      case AVQ_WINDOW_RANK:
        return fill([&](uint32_t row) { return layout.peer_starts[row] - starts[row] + 1; });
      case AVQ_WINDOW_DENSE_RANK:
        return fill([&](uint32_t row) {
          const int64_t step = layout.peer_starts[row] == first + row ? 1 : 0;
          return dense_rank_ = starts[row] == first + row ? 1 : dense_rank_ + step;
        });
      case AVQ_WINDOW_PERCENT_RANK:
        return fill([&](uint32_t row) {
          return Share(layout.peer_starts[row] - starts[row], rows(row) - 1);
        });
      case AVQ_WINDOW_CUME_DIST:
        return fill(
            [&](uint32_t row) { return Share(layout.peer_ends[row] - starts[row], rows(row)); });
      case AVQ_WINDOW_NTILE:
        return fill([&](uint32_t row) {
          return BucketOf(first + row - starts[row], rows(row), plan_.number);
        });
      default:
        AVQ_ASSERT(plan_.kind == AVQ_WINDOW_COUNT);
        return fill(
            [&](uint32_t row) { return layout.frame_ends[row] - layout.frame_starts[row]; });
    }
  }

 private:
  const AvqWindowFunction& plan_;
  int64_t dense_rank_ = 0;
};

}  // namespace

std::unique_ptr<WindowFunction> MakeRanking(const AvqWindowFunction& plan) {
  CheckArgument(plan.kind != AVQ_WINDOW_NTILE || plan.number > 0, "ntile needs a bucket");
  return std::make_unique<Ranking>(plan);
}

}  // namespace avq::engine
