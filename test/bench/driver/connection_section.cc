// The private memory of many connections that each fetch rows from all over one large table.

#include <algorithm>
#include <numeric>

#include "bench/driver/checks.h"
#include "bench/driver/plans.h"
#include "bench/driver/twins.h"

namespace avq::bench {
namespace {

// So many events take 2 GB in a heap.
constexpr int64_t kRows = 7'000'000;
constexpr int64_t kConnections = 100;
constexpr int64_t kFetches = 2'000;

// Each connection's peak. All stay open until the last has fetched its rows.
std::vector<double> MeasureConnections(const Engine& engine, int64_t rows) {
  Connection source = ConnectToSchema(kSourceSchema);
  std::vector<Connection> connections;
  std::vector<double> peaks;
  for (int64_t draw = 0; draw < kConnections; ++draw) {
    const std::string relation = RandomRows("events", rows, "*", std::min(kFetches, rows), draw);
    Connection& connection = connections.emplace_back(ConnectForPlan(engine, kIndexScan));
    CheckPlanHas(Explain(connection, "COSTS off", relation), kIndexScan.node);
    std::string fetched;
    peaks.push_back(MeasureWork(connection, [&](Connection& used) {
                      fetched = Fingerprint(used, relation);
                    }).peak_private_bytes);
    CheckAnswer("", {{Fingerprint(source, relation)}}, {{fetched}}, Match::kExact);
  }
  return peaks;
}

void RecordPeak(const Bench& bench, const std::string& item, const Engine& engine, double bytes) {
  bench.report.Record(kConnectionMemory, item, engine, bytes);
  const std::optional<double> heap = bench.report.Find(kConnectionMemory, item, {"heap"});
  if (heap && !engine.IsHeap())
    bench.report.Record(kConnectionMemory, item + ", beyond the heap's", engine, bytes - *heap);
}

}  // namespace

void RunConnections(const Bench& bench) {
  const int64_t rows = std::min(kRows, bench.options.max_rows);
  const std::string count = std::to_string(kConnections);
  for (const Engine& engine : LoadTwins(bench, {"events", EventRows(rows)})) {
    bench.report.Attempt(count + " connections", engine, [&] {
      const std::vector<double> peaks = MeasureConnections(engine, rows);
      RecordPeak(bench, "mean of " + count, engine,
                 std::accumulate(peaks.begin(), peaks.end(), 0.0) / kConnections);
      RecordPeak(bench, "highest of " + count, engine, std::ranges::max(peaks));
      Connection connection = ConnectToSchema(engine.Schema());
      bench.report.Record(kSize, "the connections' table", engine,
                          TableBytes(connection, "events"));
    });
  }
}

}  // namespace avq::bench
