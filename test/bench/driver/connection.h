#ifndef AVQ_BENCH_DRIVER_CONNECTION_H_
#define AVQ_BENCH_DRIVER_CONNECTION_H_

#include <libpq-fe.h>

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "bench/driver/options.h"
#include "bench/driver/text.h"

namespace avq::bench {

// Values as the server prints them, with \N for NULL.
using Rows = std::vector<Strings>;

// A new backend of the server that libpq's environment names. Every method throws on an error.
class Connection {
 public:
  Connection();

  void Execute(const std::string& sql);
  Rows Query(const std::string& sql);
  // The first column of the first row.
  std::string Value(const std::string& sql);
  double Number(const std::string& sql) { return std::stod(Value(sql)); }

  // `table` and `query` are SQL text. The CSV has no header.
  void CopyCsvIn(const std::string& table, FILE* csv, int64_t max_lines, char delimiter = ',');
  void CopyCsvIn(const std::string& table, const std::filesystem::path& csv,
                 int64_t max_lines = kAllRows, char delimiter = ',');
  void CopyCsvOut(const std::string& query, const std::filesystem::path& csv);

  int BackendPid() const { return PQbackendPID(connection_.get()); }

 private:
  using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

  Result Checked(PGresult* raw_result);
  void FinishCopy();
  [[noreturn]] void Fail();

  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_;
};

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_CONNECTION_H_
