#ifndef AVQ_BENCH_DRIVER_METRICS_H_
#define AVQ_BENCH_DRIVER_METRICS_H_

#include <array>

namespace avq::bench {

// How an engine's value is set against the heap's.
enum class Ratio { kNone, kEngineOverHeap, kHeapOverEngine };

// One table of the report.
struct Metric {
  const char* name;
  const char* title;
  const char* unit;
  // Values are recorded in bytes, seconds or transactions a second.
  double unit_size;
  Ratio ratio;
};

inline constexpr Metric kSize{"size", "Size after a bulk load", "MB", 1e6, Ratio::kHeapOverEngine};
inline constexpr Metric kLoadTime{"load_time", "Bulk-load time", "s", 1, Ratio::kEngineOverHeap};
inline constexpr Metric kLoadMemory{"load_memory", "Backend's peak private memory in a load", "MB",
                                    1e6, Ratio::kNone};
inline constexpr Metric kScanTime{"scan_time", "Plain scan of every column of every row", "ms",
                                  1e-3, Ratio::kEngineOverHeap};
inline constexpr Metric kQueryTime{"query_time", "Query time", "ms", 1e-3, Ratio::kHeapOverEngine};
inline constexpr Metric kQueryMean{"query_mean", "Geometric mean of query times", "ms", 1e-3,
                                   Ratio::kHeapOverEngine};
inline constexpr Metric kVacuumSize{"vacuum_size", "Size of an indexed table after one VACUUM",
                                    "MB", 1e6, Ratio::kHeapOverEngine};
inline constexpr Metric kVacuumTime{"vacuum_time", "Time of that VACUUM", "s", 1, Ratio::kNone};
inline constexpr Metric kPgbenchRate{"pgbench_rate", "pgbench with one client", "tps", 1,
                                     Ratio::kEngineOverHeap};
inline constexpr Metric kPlanChoice{"plan_choice", "Time of the chosen plan over that of the best",
                                    "times", 1, Ratio::kNone};
inline constexpr Metric kFetchTime{"fetch_time", "Time to fetch one row by an index", "us", 1e-6,
                                   Ratio::kEngineOverHeap};
inline constexpr Metric kFetchGrowth{"fetch_growth", "Time of a fetch over that in the easier case",
                                     "times", 1, Ratio::kNone};
inline constexpr Metric kStatementTime{"statement_time", "Time of a statement that picks out rows",
                                       "ms", 1e-3, Ratio::kEngineOverHeap};
inline constexpr Metric kHeapPlanTime{"heap_plan_time", "Query time under the heap's plan", "ms",
                                      1e-3, Ratio::kEngineOverHeap};
inline constexpr Metric kSuiteTime{"suite_time", "Query time in a suite", "ms", 1e-3,
                                   Ratio::kHeapOverEngine};
inline constexpr Metric kSuiteSpeed{
    "suite_speed", "Geometric mean of each engine's times over avq's, with 1 ms added", "times", 1,
    Ratio::kNone};
inline constexpr Metric kSuiteSlower{"suite_slower", "Queries that are slower than on the heap",
                                     "queries", 1, Ratio::kNone};
inline constexpr Metric kSecondProcess{
    "second_process", "Speed with two processes over that with one", "times", 1, Ratio::kNone};
inline constexpr Metric kConnectionMemory{"connection_memory",
                                          "Peak private memory of a connection that fetches rows",
                                          "MB", 1e6, Ratio::kNone};
inline constexpr Metric kIndexSize{"index_size", "Size of a B-tree (heap) and an avq_btree (avq)",
                                   "MB", 1e6, Ratio::kHeapOverEngine};
inline constexpr Metric kIndexTime{"index_time", "Time with a B-tree (heap) and an avq_btree (avq)",
                                   "s", 1, Ratio::kHeapOverEngine};
inline constexpr Metric kIndexGrowth{
    "index_growth", "Index size by random inserts over that by a build", "times", 1, Ratio::kNone};
inline constexpr Metric kEstimateWorst{"estimate_worst", "Worst ratio error of an estimate",
                                       "times", 1, Ratio::kNone};
inline constexpr Metric kEstimateMean{"estimate_mean", "Mean ratio error of an estimate", "times",
                                      1, Ratio::kNone};
inline constexpr Metric kEstimateCovered{
    "estimate_covered", "Estimates whose range has the actual size", "%", 0.01, Ratio::kNone};
inline constexpr Metric kEstimateWidth{"estimate_width", "High end of that range over the low",
                                       "times", 1, Ratio::kNone};
inline constexpr Metric kEstimateCost{
    "estimate_cost", "Time of an estimate over that of converting", "%", 0.01, Ratio::kNone};
inline constexpr Metric kColumnBits{"column_bits", "Coded size of a value", "bits", 1,
                                    Ratio::kNone};
inline constexpr Metric kColumnEntropy{"column_entropy", "Entropy of a column's histogram", "bits",
                                       1, Ratio::kNone};
inline constexpr Metric kTenfoldTime{"tenfold_time", "Time at ten times the rows", "times", 1,
                                     Ratio::kNone};
inline constexpr Metric kTenfoldMemory{"tenfold_memory", "Backend's peak private memory", "MB", 1e6,
                                       Ratio::kNone};

inline constexpr std::array kMetrics = {&kSize,          &kLoadTime,     &kLoadMemory,
                                        &kScanTime,      &kQueryTime,    &kQueryMean,
                                        &kVacuumSize,    &kVacuumTime,   &kPgbenchRate,
                                        &kPlanChoice,    &kFetchTime,    &kFetchGrowth,
                                        &kStatementTime, &kHeapPlanTime, &kConnectionMemory,
                                        &kIndexSize,     &kIndexTime,    &kIndexGrowth,
                                        &kEstimateWorst, &kEstimateMean, &kEstimateCovered,
                                        &kEstimateWidth, &kEstimateCost, &kColumnBits,
                                        &kColumnEntropy, &kTenfoldTime,  &kTenfoldMemory,
                                        &kSuiteTime,     &kSuiteSpeed,   &kSuiteSlower,
                                        &kSecondProcess};

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_METRICS_H_
