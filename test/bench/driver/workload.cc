#include "bench/driver/workload.h"

#include <fstream>
#include <set>

namespace avq::bench {
namespace {

bool NamesQuery(const std::string& line) {
  return line.starts_with("-- ") && line.find(' ', 3) == std::string::npos;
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

}  // namespace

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
