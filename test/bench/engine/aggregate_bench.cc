// Rows a second through an aggregate, by its number of groups, its key's type and its memory.
#include <benchmark/benchmark.h>

#include <random>

#include "../../unit/engine_support.h"
#include "core/engine/aggregate/aggregate.h"

namespace avq::engine::test {
namespace {

constexpr uint32_t kRows = 1U << 20;

RowStore SomeRows(Types types, int64_t groups) {
  std::mt19937_64 random(1);
  Records records;
  for (int64_t row = 0; row < kRows; ++row) {
    const auto key = static_cast<int64_t>(random() % groups * 2654435761);
    records.push_back({types[0].by_value ? Cell(key) : Cell("key " + std::to_string(key)), row});
  }
  RowStore store(types);
  for (RecordChunks chunks(types, records); chunks.Advance();) store.Append(chunks);
  return store;
}

// SELECT key, sum(value) ... GROUP BY key
void SumByKey(benchmark::State& state, Type key_type) {
  MockHost host;
  const std::array types{key_type, kInt4};
  const RowStore rows = SomeRows(types, state.range(0));
  const AvqKey key{0, AVQ_SAME_BYTES, nullptr};
  const uint32_t argument = 1;
  AvqAggregateCall sum{};
  sum.kind = AVQ_AGGREGATE_SUM;
  sum.result = kInt8;
  sum.arguments = &argument;
  sum.argument_count = 1;
  const AvqAggregatePlan plan{{types.data(), 2}, &key, 1, &sum, 1, nullptr, 0, 0, false};

  StoredChunk input(types);
  while (state.KeepRunning()) {
    const auto step = MakeAggregate(plan, host.resources(state.range(1) << 20), nullptr);
    for (uint32_t first = 0; first < kRows; first += kVectorSize) {
      input.ShowStretch(rows, {first, first + kVectorSize});
      step->Add(input);
      benchmark::DoNotOptimize(step->Next());
    }
    step->Finish();
    while (Chunk* groups = step->Next()) benchmark::DoNotOptimize(groups->Column(1).integers());
  }
  state.SetItemsProcessed(state.iterations() * kRows);
}

void BySize(benchmark::internal::Benchmark* runs) {
  runs->ArgNames({"groups", "MB"})->ArgsProduct({{8, 4096, kRows}, {8, 256}});
}

BENCHMARK_CAPTURE(SumByKey, bigint, kInt8)->Apply(BySize);
BENCHMARK_CAPTURE(SumByKey, text, kText)->Apply(BySize);

}  // namespace
}  // namespace avq::engine::test
