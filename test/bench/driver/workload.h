#ifndef AVQ_BENCH_DRIVER_WORKLOAD_H_
#define AVQ_BENCH_DRIVER_WORKLOAD_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "bench/driver/text.h"

namespace avq::bench {

struct NamedQuery {
  std::string name;
  std::string sql;
};

// A file NAME.sql: opening comments, statements that make the table NAME and perhaps others, and
// then queries, each after a comment of one word that names it.
struct Workload {
  std::string name;
  std::string comments;
  std::string setup;
  std::vector<NamedQuery> queries;

  // Such a workload takes its rows from NAME.csv, and its comments say where to get that.
  bool NeedsDataFile() const { return comments.find("-- Rows:") != std::string::npos; }
  // The setup, with no generate_series(1, N) giving more rows than that.
  std::string SetupWithAtMost(int64_t max_rows) const;
};

Workload ReadWorkload(const std::filesystem::path& path);

// The columns of each index that is measured on the workload's table.
std::vector<Strings> IndexKeysOf(const std::string& workload);

// In the order of their names.
std::vector<Workload> ReadWorkloads(const std::filesystem::path& folder);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_WORKLOAD_H_
