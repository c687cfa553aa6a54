// A suite: a folder with workload.sql, in the form of our workloads, and a TABLE.tbl for
// each table that the script does not fill. A query named "indexes" is run after the load.
#ifndef AVQ_BENCH_DRIVER_SUITE_H_
#define AVQ_BENCH_DRIVER_SUITE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "bench/driver/duckdb.h"
#include "bench/driver/engine.h"
#include "bench/driver/workload.h"

namespace avq::bench {

class Suite {
 public:
  // Throws if the folder has no workload.sql.
  explicit Suite(const std::filesystem::path& folder);

  std::string Name() const { return folder_.filename(); }
  const std::vector<NamedQuery>& Queries() const { return workload_.queries; }
  // Each line of the file is a query; they are named q0, q1 and so on. Throws if it has none.
  void AddQueries(const std::filesystem::path& file);

  // Both replace what the engine's schema holds, and leave the tables vacuumed and analyzed.
  void LoadHeap(const Engine& heap, int64_t max_rows) const;
  void LoadCopy(const Engine& engine, const Engine& heap) const;
  // Replaces what the database holds. Returns the size of the same rows as Parquet with zstd.
  double LoadDuckDb(const DuckDb& duckdb, const Engine& heap) const;

 private:
  void Finish(Connection& connection, const Engine& engine) const;

  std::filesystem::path folder_;
  Workload workload_;
  std::string indexes_;
};

// Those in test/bench/workloads, and the one that the user named. `hits` has no queries of its own.
std::vector<Suite> FindSuites(const Options& options);

// A LIMIT may choose among ties. If the answers differ under one, all rows are compared instead.
void CheckSameAnswer(Connection& heap, Connection& avq, const std::string& sql,
                     const Rows& expected, const Rows& actual);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_SUITE_H_
