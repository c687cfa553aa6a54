#include "bench/driver/options.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <stdexcept>

namespace avq::bench {
namespace {

const std::map<std::string, std::filesystem::path Options::*> kPaths = {
    {"DATA", &Options::data_folder},
    {"DUCKDB", &Options::duckdb_folder},
    {"SUITE", &Options::suite_folder},
    {"HITS_QUERIES", &Options::hits_queries},
    {"OUTPUT", &Options::output}};

const std::map<std::string, Selection Options::*> kSelections = {{"WORKLOADS", &Options::workloads},
                                                                 {"SECTIONS", &Options::sections},
                                                                 {"ENGINES", &Options::engines},
                                                                 {"QUERIES", &Options::queries}};

const std::map<std::string, int64_t Options::*> kCounts = {
    {"REPEATS", &Options::repeats},
    {"ROWS", &Options::max_rows},
    {"SEEDS", &Options::seeds},
    {"TEXTS", &Options::texts},
    {"PARTITIONS", &Options::partitions},
    {"PGBENCH_SCALE", &Options::pgbench_scale},
    {"PGBENCH_SECONDS", &Options::pgbench_seconds}};

Selection ParseSelection(std::string list) {
  std::replace(list.begin(), list.end(), ',', ' ');
  Selection selection{Split(list, ' ')};
  std::erase(selection.names, "");
  return selection;
}

int64_t ParseCount(const std::string& name, std::string_view text) {
  int64_t count = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr != end || count < 1) {
    throw std::runtime_error(name + " must be a positive whole number");
  }
  return count;
}

void SetOption(Options& options, const std::string& name, const std::string& value) {
  if (kPaths.contains(name)) {
    options.*kPaths.at(name) = value;
  } else if (kSelections.contains(name)) {
    options.*kSelections.at(name) = ParseSelection(value);
  } else if (kCounts.contains(name)) {
    options.*kCounts.at(name) = ParseCount(name, value);
  } else if (name == "PARALLEL") {
    if (value != "0" && value != "1") throw std::runtime_error("PARALLEL must be 0 or 1");
    options.parallel = value == "1";
  } else if (name != "SETTINGS") {  // These went into the cluster's configuration.
    throw std::runtime_error("there is no option " + name + "; see docs/benchmarks.md");
  }
}

}  // namespace

void Selection::Validate(const std::string& kind, const Strings& known) const {
  const auto unknown = std::find_if(
      names.begin(), names.end(), [&](const std::string& name) { return !Contains(known, name); });
  if (unknown == names.end()) return;
  throw std::runtime_error("there is no " + kind + " '" + *unknown +
                           "' here; choose from: " + Join(known, " "));
}

Options ParseOptions(const Strings& arguments) {
  Options options;
  for (const std::string& argument : arguments) {
    const size_t equals = argument.find('=');
    if (equals == std::string::npos) throw std::runtime_error("expected NAME=value: " + argument);
    SetOption(options, argument.substr(0, equals), argument.substr(equals + 1));
  }
  return options;
}

}  // namespace avq::bench
