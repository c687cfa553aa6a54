#ifndef AVQ_BENCH_DRIVER_REPORT_H_
#define AVQ_BENCH_DRIVER_REPORT_H_

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "bench/driver/connection.h"
#include "bench/driver/engine.h"
#include "bench/driver/metrics.h"

namespace avq::bench {

// The measurements of a run, by metric, item and engine, and the steps that failed.
class Report {
 public:
  explicit Report(std::vector<Engine> engines) : engines_(std::move(engines)) {}

  // Runs one step, showing progress. If it throws, notes the failure and returns false.
  bool Attempt(const std::string& step, const Engine& engine, const std::function<void()>& work);

  // For a failure outside any step.
  void NoteFailure(const std::string& message);

  // Replaces any earlier value.
  void Record(const Metric& metric, const std::string& item, const Engine& engine, double value);
  std::optional<double> Find(const Metric& metric, const std::string& item,
                             const Engine& engine) const;
  // In the order in which they were first recorded.
  Strings Items(const Metric& metric) const;

  void Print() const;
  void WriteTsv(const std::filesystem::path& path) const;

  // A peer's failure is shown, but does not fail the run.
  bool Failed() const { return failed_; }

 private:
  std::optional<double> RatioToHeap(const Metric& metric, const std::string& item,
                                    const Engine& engine) const;
  Rows Tabulate(const Metric& metric) const;

  std::vector<Engine> engines_;
  std::map<std::string, Strings> items_by_metric_;
  std::map<std::tuple<std::string, std::string, std::string>, double> values_;
  Strings failures_;
  bool failed_ = false;
};

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_REPORT_H_
