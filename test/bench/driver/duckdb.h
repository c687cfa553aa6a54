#ifndef AVQ_BENCH_DRIVER_DUCKDB_H_
#define AVQ_BENCH_DRIVER_DUCKDB_H_

#include <filesystem>
#include <string>

#include "bench/driver/dataset.h"
#include "bench/driver/measure.h"
#include "bench/driver/options.h"

namespace avq::bench {

// The run's one DuckDB database, a temporary file. Each call starts Node.js, and times are taken
// inside it. Every method throws on an error.
class DuckDb {
 public:
  explicit DuckDb(const Options& options);

  std::string Version() const;
  void Clear() const;
  // Creates and fills a table, and returns the seconds until it is compressed on disk.
  double Load(const SourceTable& table) const;
  // Copies a table back into PostgreSQL, to compare it with its source.
  void CheckReadsBack(const SourceTable& table) const;
  void Execute(const std::string& sql) const { Run(sql); }
  double FileBytes() const;
  TimedAnswer TimeQuery(const std::string& sql) const;

 private:
  // The first row holds the seconds of each run, and the rest are the answer.
  Rows Run(const std::string& sql, int64_t runs = 1, int threads = 1) const;

  const Options& options_;
  std::filesystem::path file_;
};

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_DUCKDB_H_
