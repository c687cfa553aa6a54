// Forces the planner's choice of scan, and sets its own choice against the forced ones.
#ifndef AVQ_BENCH_DRIVER_PLANS_H_
#define AVQ_BENCH_DRIVER_PLANS_H_

#include <string>

#include "bench/driver/engine.h"
#include "bench/driver/measure.h"

namespace avq::bench {

// A kind of scan: its name in a plan, and the setting that allows it.
struct ScanKind {
  const char* node;
  const char* setting;
};

inline constexpr ScanKind kPlainScan{"Seq Scan", "enable_seqscan"};
inline constexpr ScanKind kIndexScan{"Index Scan", "enable_indexscan"};
inline constexpr ScanKind kBitmapScan{"Bitmap Heap Scan", "enable_bitmapscan"};

// Switches off each setting that allows a kind of scan, but for these.
void AllowOnly(Connection& connection, const Strings& allowed);

// A new backend that uses no other kind of scan, if it can help it.
Connection ConnectForPlan(const Engine& engine, const ScanKind& kind);

// The lines of EXPLAIN with these options.
Strings Explain(Connection& connection, const std::string& options, const std::string& sql);

// Throws unless a line has that text.
void CheckPlanHas(const Strings& plan, const std::string& text);

struct Choice {
  TimedAnswer chosen;
  double best_forced_seconds;

  double Ratio() const { return chosen.seconds / best_forced_seconds; }
};

// Throws if a forced plan gives another answer.
Choice TimeChoice(Connection& connection, const std::string& sql, int64_t repeats);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_PLANS_H_
