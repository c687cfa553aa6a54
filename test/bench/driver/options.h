#ifndef AVQ_BENCH_DRIVER_OPTIONS_H_
#define AVQ_BENCH_DRIVER_OPTIONS_H_

#include <cstdint>
#include <filesystem>
#include <limits>
#include <string>

#include "bench/driver/text.h"

namespace avq::bench {

// The names that the user chose; none means all.
struct Selection {
  Strings names;

  bool Includes(std::string_view name) const { return names.empty() || Contains(names, name); }
  // Throws if a chosen name is not among `known`.
  void Validate(const std::string& kind, const Strings& known) const;
};

inline constexpr int64_t kAllRows = std::numeric_limits<int64_t>::max();

// docs/benchmarks.md describes each of these.
struct Options {
  std::filesystem::path data_folder;
  std::filesystem::path duckdb_folder;
  std::filesystem::path suite_folder;
  std::filesystem::path hits_queries;
  std::filesystem::path output = "build/bench/results.tsv";
  Selection workloads;
  Selection sections;
  Selection engines;
  Selection queries;
  bool parallel = false;
  int64_t repeats = 3;
  int64_t max_rows = kAllRows;
  int64_t seeds = 100;
  int64_t texts = 1500;
  int64_t partitions = 1000;
  int64_t pgbench_scale = 20;
  int64_t pgbench_seconds = 10;
};

// Each argument is NAME=value. Throws on an unknown name or a bad value.
Options ParseOptions(const Strings& arguments);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_OPTIONS_H_
