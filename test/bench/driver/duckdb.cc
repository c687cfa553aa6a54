#include "bench/driver/duckdb.h"

#include <algorithm>
#include <cmath>

#include "bench/driver/checks.h"
#include "bench/driver/process.h"

namespace avq::bench {
namespace {

// As many as PostgreSQL's default: a leader and two workers.
constexpr int kParallelThreads = 3;

}  // namespace

DuckDb::DuckDb(const Options& options)
    : options_(options), file_(std::filesystem::temp_directory_path() / "bench.duckdb") {}

Rows DuckDb::Run(const std::string& sql, int64_t runs, int threads) const {
  const std::string output =
      RunProgram({"node", "--no-warnings", "test/bench/duckdb/run.mjs", options_.duckdb_folder,
                  file_, std::to_string(threads), std::to_string(runs), sql});
  Rows rows;
  for (const std::string& line : Split(output, '\n')) rows.push_back(Split(line, '\t'));
  return rows;
}

std::string DuckDb::Version() const { return Run("SELECT version()").at(1).at(0); }

void DuckDb::Clear() const { std::filesystem::remove(file_); }

double DuckDb::Load(const SourceTable& table) const {
  const Rows rows =
      Run(Sql("CREATE TABLE %I (%s); COPY %I FROM %L (FORMAT csv, HEADER false); CHECKPOINT",
              {table.name, table.Definition(), table.name, table.Csv().string()}));
  return std::stod(rows.at(0).at(0));
}

void DuckDb::CheckReadsBack(const SourceTable& table) const {
  const std::filesystem::path csv = std::filesystem::path(file_) += ".csv";
  Run(Sql("COPY %I TO %L (FORMAT csv, HEADER false)", {table.name, csv.string()}));
  Connection connection;
  connection.Execute(Sql("CREATE TEMPORARY TABLE %I (%s)", {table.name, table.Definition()}));
  connection.CopyCsvIn(Sql("%I", {table.name}), csv);
  std::filesystem::remove(csv);
  CheckRows(connection, table.name, table.fingerprint);
}

double DuckDb::FileBytes() const { return static_cast<double>(std::filesystem::file_size(file_)); }

TimedAnswer DuckDb::TimeQuery(const std::string& sql) const {
  const Rows rows = Run(sql, 1 + options_.repeats, options_.parallel ? kParallelThreads : 1);
  TimedAnswer answer{INFINITY, Rows(rows.begin() + 1, rows.end())};
  const Strings& seconds = rows.front();
  for (size_t run = 1; run < seconds.size(); ++run) {
    answer.seconds = std::min(answer.seconds, std::stod(seconds[run]));
  }
  return answer;
}

}  // namespace avq::bench
