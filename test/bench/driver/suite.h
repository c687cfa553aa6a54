// An outside suite: a folder with workload.sql, in the form of our workloads, and a TABLE.tbl for
// each table that the script does not fill. A query named "indexes" is run after the load.
#ifndef AVQ_BENCH_DRIVER_SUITE_H_
#define AVQ_BENCH_DRIVER_SUITE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "bench/driver/engine.h"
#include "bench/driver/workload.h"

namespace avq::bench {

class Suite {
 public:
  // Throws if the folder has no workload.sql.
  explicit Suite(const std::filesystem::path& folder);

  std::string Name() const { return folder_.filename(); }
  const std::vector<NamedQuery>& Queries() const { return workload_.queries; }

  // Both replace what the engine's schema holds, and leave the tables vacuumed and analyzed.
  void LoadHeap(const Engine& heap, int64_t max_rows) const;
  void LoadCopy(const Engine& engine, const Engine& heap) const;

 private:
  void Finish(Connection& connection, const Engine& engine) const;

  std::filesystem::path folder_;
  Workload workload_;
  std::string indexes_;
};

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_SUITE_H_
