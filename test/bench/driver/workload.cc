#include "bench/driver/workload.h"

#include <algorithm>
#include <cctype>
#include <fstream>
#include <set>

namespace avq::bench {
namespace {

bool NamesQuery(const std::string& line) {
  return line.starts_with("-- ") && line.find(' ', 3) == std::string::npos;
}

}  // namespace

std::string Workload::SetupWithAtMost(int64_t max_rows) const {
  std::string sql = setup;
  const std::string call = "generate_series(1, ";
  for (size_t at = sql.find(call); at != std::string::npos; at = sql.find(call, at)) {
    at += call.size();
    if (std::isdigit(static_cast<unsigned char>(sql[at])) == 0) continue;
    size_t digits = 0;
    const int64_t rows = std::stoll(sql.substr(at), &digits);
    sql.replace(at, digits, std::to_string(std::min(rows, max_rows)));
  }
  return sql;
}

Workload ReadWorkload(const std::filesystem::path& path) {
  Workload workload;
  workload.name = path.stem();
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (workload.setup.empty() && line.starts_with("--")) {
      workload.comments += line + '\n';
    } else if (NamesQuery(line)) {
      workload.queries.push_back({line.substr(3), ""});
    } else {
      (workload.queries.empty() ? workload.setup : workload.queries.back().sql) += line + '\n';
    }
  }
  return workload;
}

std::vector<Strings> IndexKeysOf(const std::string& workload) {
  if (workload == "flights") return {{"departed"}, {"origin", "destination"}};
  if (workload == "lineitem") return {{"l_orderkey", "l_linenumber"}};
  if (workload == "sales") return {{"sales_id"}, {"customer_id"}};
  return {};
}

std::vector<Workload> ReadWorkloads(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) paths.insert(entry.path());
  std::vector<Workload> workloads;
  for (const std::filesystem::path& path : paths) {
    if (path.extension() == ".sql") workloads.push_back(ReadWorkload(path));
  }
  return workloads;
}

}  // namespace avq::bench
