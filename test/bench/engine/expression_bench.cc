// Rows a second for one expression of each kind, on a vector that is already decoded.
#include <benchmark/benchmark.h>

#include <random>

#include "../../unit/expression_support.h"
#include "core/engine/kernels/calendar.h"

namespace avq::engine::test {
namespace {

enum : uint32_t { kCount, kLevel, kPrice, kTime, kLink };

Records SomeRows() {
  std::mt19937 random(1);
  Records records;
  for (int64_t row = 0; row < kVectorSize; ++row) {
    const auto count = static_cast<int64_t>(1 + random() % 1000);
    records.push_back({count, static_cast<double>(count) / 7, std::to_string(count) + ".25",
                       row * kMinute,
                       "https://host-" + std::to_string(count) +
                           ".example/some/Page?id=" + std::to_string(random())});
  }
  return records;
}

Node Sample(Expressions& make, std::string_view name) {
  const auto text = [&](const char* contents) { return make.Constant(kText, contents); };
  const Node count = make.Column(kCount);
  const Node link = make.Column(kLink);
  const Node is_small = make.Call("int4lt", kBoolean, {count, make.Constant(kInt4, 500)});
  if (name == "int4lt") return is_small;
  if (name == "CASE")
    return make.Choice(AVQ_FORM_CASE, kInt4, {is_small, count, make.Constant(kInt4, kNull)});
  if (name.starts_with("int4")) return make.Call(name, kInt4, {count, count});
  if (name.starts_with("float8"))
    return make.Call(name, kFloat8, {make.Column(kLevel), make.Column(kLevel)});
  if (name.starts_with("numeric"))
    return make.Call(name, kNumeric, {make.Column(kPrice), make.Column(kPrice)});
  if (name == "timestamp_trunc") return make.Call(name, kInt8, {text("hour"), make.Column(kTime)});
  if (name == "textlen") return make.Call(name, kInt4, {link});
  if (name == "lower") return make.Call(name, kText, {link});
  if (name == "textregexsubstr") return make.Call(name, kText, {link, text("//([^/]+)")});
  return make.Call(name, kBoolean, {link, text("%-77.%page%")});
}

void Evaluate(benchmark::State& state, const char* name) {
  const MockHost host;
  Expressions make({kInt4, kFloat8, kNumeric, kInt8, kText});
  const AvqProjectionPlan plan = make.Plan({}, {Sample(make, name)});
  const Records records = SomeRows();
  RecordChunks decoded(make.input(), records);
  decoded.Advance();
  VectorChunk chunk(make.input());
  for (uint32_t column = 0; column < make.input().size(); ++column)
    chunk.Set(column, decoded.Column(column));

  Projection projection(plan);
  ForceScalar(state.range(0) != 0);
  state.SetLabel(ActiveKernels().name);
  while (state.KeepRunning()) {
    chunk.Start(kVectorSize);
    projection.Add(chunk);
    benchmark::DoNotOptimize(projection.Next());
  }
  ForceScalar(false);
  state.SetItemsProcessed(state.iterations() * kVectorSize);
}

[[maybe_unused]] const bool kAreRegistered = [] {
  for (const char* name :
       {"int4lt", "int4pl", "int4mul", "int4mod", "float8mul", "numeric_mul", "numeric_div", "CASE",
        "timestamp_trunc", "textlen", "lower", "textlike", "texticlike", "textregexsubstr"})
    benchmark::RegisterBenchmark((std::string("expression/") + name).c_str(), Evaluate, name)
        ->DenseRange(0, 1);
  return true;
}();

}  // namespace
}  // namespace avq::engine::test
