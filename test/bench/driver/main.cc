// The benchmark driver. test/bench/run starts it, with a new cluster and a new TMPDIR.

#include <algorithm>
#include <iostream>

#include "bench/driver/sections.h"
#include "bench/driver/suite.h"

namespace avq::bench {
namespace {

using DatasetSections = std::vector<std::pair<const char*, void (*)(const Bench&, const Dataset&)>>;

const DatasetSections kLoadedSections = {
    {"scan", RunScan}, {"queries", RunQueries}, {"columns", RunColumns}};
const DatasetSections kDatasetSections = {{"vacuum", RunVacuum},
                                          {"tenfold", RunTenfold},
                                          {"indexes", RunIndexes},
                                          {"estimates", RunEstimates}};
const std::vector<std::pair<const char*, void (*)(const Bench&)>> kOtherSections = {
    {"memory", RunMemory}, {"pgbench", RunPgbench},         {"plans", RunPlans},
    {"fetch", RunFetch},   {"connections", RunConnections}, {"heap_plans", RunHeapPlans},
    {"suites", RunSuites}};

void ValidateChoices(const Options& options, const std::vector<Workload>& workloads) {
  Strings workload_names;
  Strings query_names;
  for (const Workload& workload : workloads) {
    workload_names.push_back(workload.name);
    for (const NamedQuery& query : workload.queries) {
      if (!Contains(query_names, query.name)) query_names.push_back(query.name);
    }
  }
  for (const Suite& suite : FindSuites(options)) {
    workload_names.push_back(suite.Name());
    for (const NamedQuery& query : suite.Queries()) query_names.push_back(query.name);
  }
  options.workloads.Validate("workload", workload_names);
  options.queries.Validate("query", query_names);
  Strings section_names = {"load"};
  for (const auto& section : kLoadedSections) section_names.emplace_back(section.first);
  for (const auto& section : kDatasetSections) section_names.emplace_back(section.first);
  for (const auto& section : kOtherSections) section_names.emplace_back(section.first);
  options.sections.Validate("section", section_names);
}

void RunWorkload(const Bench& bench, const Workload& workload) {
  const auto is_chosen = [&](const auto& section) {
    return bench.options.sections.Includes(section.first);
  };
  const bool needs_load =
      bench.options.sections.Includes("load") || std::ranges::any_of(kLoadedSections, is_chosen);
  if (!needs_load && std::ranges::none_of(kDatasetSections, is_chosen)) return;

  std::cout << workload.name << ": preparing the rows" << std::endl;
  const std::optional<Dataset> dataset = PrepareDataset(workload, bench.options);
  if (!dataset) return;
  if (needs_load) {
    const Bench loaded{bench.options, LoadEngines(bench, *dataset), bench.report};
    for (const auto& section : kLoadedSections)
      if (is_chosen(section)) section.second(loaded, *dataset);
  }
  for (const auto& section : kDatasetSections)
    if (is_chosen(section)) section.second(bench, *dataset);
}

// Returns false if the run was cut short, by a bad data file or a server crash, say.
bool RunSections(const Bench& bench, const std::vector<Workload>& workloads) {
  try {
    for (const Workload& workload : workloads) {
      if (bench.options.workloads.Includes(workload.name)) RunWorkload(bench, workload);
    }
    for (const auto& [name, run] : kOtherSections)
      if (bench.options.sections.Includes(name)) run(bench);
    return true;
  } catch (const std::exception& error) {
    bench.report.NoteFailure(std::string("the run was cut short: ") + error.what());
    return false;
  }
}

int Run(const Options& options) {
  const std::vector<Workload> workloads = ReadWorkloads("test/bench/workloads");
  ValidateChoices(options, workloads);
  const std::vector<Engine> engines = FindEngines(options);
  Report report(engines);
  const Bench bench{options, engines, report};

  if (RunSections(bench, workloads)) RecordQueryMeans(bench);
  report.Print();
  report.WriteTsv(options.output);
  std::cout << "The figures are in " << options.output.string() << ".\n";
  return report.Failed() ? 1 : 0;
}

}  // namespace
}  // namespace avq::bench

int main(int argc, char** argv) {
  try {
    return avq::bench::Run(avq::bench::ParseOptions({argv + 1, argv + argc}));
  } catch (const std::exception& error) {
    std::cerr << "bench: " << error.what() << '\n';
    return 2;
  }
}
