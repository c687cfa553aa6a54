// Rows a second for sorts, top rows, DISTINCT ON and windows, on readings from a thousand devices.
#include <benchmark/benchmark.h>

#include <random>

#include "../../unit/engine_support.h"
#include "core/engine/sort/distinct_on.h"
#include "core/engine/sort/sort.h"
#include "core/engine/sort/top_rows.h"
#include "core/engine/window/window.h"

namespace avq::engine::test {
namespace {

constexpr uint32_t kRows = 1U << 20;
constexpr size_t kAmple = size_t{1} << 30;
constexpr size_t kScant = size_t{4} << 20;

enum Column : uint32_t { kDevice, kTaken, kValue, kState, kAddress };
constexpr std::array kTypes{kInt4, kInt8, kFloat8, kText, kText};

const RowStore& Readings() {
  static const RowStore kStore = [] {
    std::mt19937_64 random(1);
    Records rows;
    for (int64_t row = 0; row < kRows; ++row) {
      rows.push_back({static_cast<int64_t>(random() % 1000), row * 1000000,
                      static_cast<double>(random() % 1000000) / 100,
                      "state " + std::to_string(random() % 20),
                      "https://example.com/" + std::to_string(random())});
    }
    RowStore store(kTypes);
    for (RecordChunks chunks(kTypes, rows); chunks.Advance();) store.Append(chunks);
    return store;
  }();
  return kStore;
}

// The operator gets as many of the first columns as `make` gives it types for.
void Measure(benchmark::State& state, size_t columns, size_t memory,
             const std::function<std::unique_ptr<Operator>(Types, AvqResources)>& make) {
  const RowStore& store = Readings();
  const Types types = Types(kTypes).first(columns);
  StoredChunk input(types);
  while (state.KeepRunning()) {
    MockHost host;
    const auto step = make(types, host.resources(memory));
    const auto drain = [&] {
      while (Chunk* output = step->Next())
        for (uint32_t i = 0; i < output->types().size(); ++i) output->Column(i);
    };
    for (uint32_t first = 0; first < kRows; first += kVectorSize, drain()) {
      input.ShowStretch(store, {first, first + kVectorSize});
      step->Add(input);
    }
    step->Finish();
    drain();
  }
  state.SetItemsProcessed(state.iterations() * kRows);
}

AvqSortKey By(Column column, bool descending = false) {
  return {column, descending, false, nullptr};
}

size_t ColumnsFor(const std::vector<AvqSortKey>& keys) {
  return std::max<size_t>(keys[0].column, kValue) + 1;
}

void Sort(benchmark::State& state, const std::vector<AvqSortKey>& keys, size_t memory) {
  Measure(state, ColumnsFor(keys), memory,
          [&](Types types, AvqResources resources) { return MakeSort(types, keys, resources); });
}

void TopRows(benchmark::State& state, const std::vector<AvqSortKey>& keys, uint64_t limit) {
  Measure(state, kTypes.size(), kAmple, [&](Types types, AvqResources resources) {
    return MakeTopRows(types, keys, limit, resources);
  });
}

void DistinctOn(benchmark::State& state, AvqSortKey order) {
  const std::array keys{By(kDevice), order};
  const AvqKey group{kDevice, AVQ_SAME_BYTES, nullptr};
  Measure(state, kState, kAmple, [&](Types types, AvqResources resources) {
    return MakeDistinctOn({{types.data(), kState}, keys.data(), 2, &group, 1, true, 0}, resources);
  });
}

// Over one partition in the order of time, with a frame of ten rows.
void Window(benchmark::State& state, AvqWindowKind kind, Type type, int32_t argument) {
  const AvqKey order{kTaken, AVQ_SAME_BYTES, nullptr};
  const AvqWindowFunction function{kind, type, argument, AVQ_NO_ARGUMENT, 10, By(kValue)};
  const AvqWindowPlan plan{{kTypes.data(), kState}, kState, &order,    1, 0, {AVQ_EDGE_ROWS, -9},
                           {AVQ_EDGE_ROWS, 0},      false,  &function, 1};
  Measure(state, kState, kScant,
          [&](Types, AvqResources resources) { return MakeWindow(plan, resources); });
}

BENCHMARK_CAPTURE(Sort, device_and_time, {By(kDevice), By(kTaken, true)}, kAmple);
BENCHMARK_CAPTURE(Sort, device_and_time_spilled, {By(kDevice), By(kTaken, true)}, kScant);
BENCHMARK_CAPTURE(Sort, floats, {By(kValue)}, kAmple);
BENCHMARK_CAPTURE(Sort, floats_spilled, {By(kValue)}, kScant);
BENCHMARK_CAPTURE(Sort, few_strings, {By(kState)}, kAmple);
BENCHMARK_CAPTURE(Sort, many_strings, {By(kAddress)}, kAmple);
BENCHMARK_CAPTURE(TopRows, ten, {By(kValue)}, 10);
BENCHMARK_CAPTURE(TopRows, ten_latest, {By(kTaken, true)}, 10);
BENCHMARK_CAPTURE(TopRows, ten_strings, {By(kAddress)}, 10);
BENCHMARK_CAPTURE(TopRows, ten_thousand, {By(kValue)}, 10000);
BENCHMARK_CAPTURE(DistinctOn, first, By(kTaken));
BENCHMARK_CAPTURE(DistinctOn, latest, By(kTaken, true));
BENCHMARK_CAPTURE(Window, rank, AVQ_WINDOW_RANK, kInt8, AVQ_NO_ARGUMENT);
BENCHMARK_CAPTURE(Window, ntile_spilled, AVQ_WINDOW_NTILE, kInt4, AVQ_NO_ARGUMENT);
BENCHMARK_CAPTURE(Window, lead, AVQ_WINDOW_LEAD, kFloat8, kValue);
BENCHMARK_CAPTURE(Window, sum_of_integers, AVQ_WINDOW_SUM, kInt8, kDevice);
BENCHMARK_CAPTURE(Window, average_of_integers, AVQ_WINDOW_AVERAGE, kNumeric, kDevice);
BENCHMARK_CAPTURE(Window, average_of_floats, AVQ_WINDOW_AVERAGE, kFloat8, kValue);
BENCHMARK_CAPTURE(Window, minimum, AVQ_WINDOW_EXTREME, kFloat8, kValue);

}  // namespace
}  // namespace avq::engine::test
