// The benchmark driver. test/bench/run starts it, with a new cluster and a new TMPDIR.

#include <iostream>

#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

void ValidateChoices(const Options& options, const std::vector<Workload>& workloads) {
  Strings workload_names;
  Strings query_names;
  for (const Workload& workload : workloads) {
    workload_names.push_back(workload.name);
    for (const NamedQuery& query : workload.queries) {
      if (!Contains(query_names, query.name)) query_names.push_back(query.name);
    }
  }
  options.workloads.Validate("workload", workload_names);
  options.queries.Validate("query", query_names);
  options.sections.Validate("section", {"load", "scan", "queries", "vacuum", "memory", "pgbench",
                                        "plans", "indexes", "estimates"});
}

void RunWorkload(const Bench& bench, const Workload& workload) {
  const Selection& sections = bench.options.sections;
  const bool runs_queries = sections.Includes("queries") && !workload.queries.empty();
  const bool needs_load = sections.Includes("load") || sections.Includes("scan") || runs_queries;
  const bool needs_rows =
      sections.Includes("vacuum") || sections.Includes("indexes") || sections.Includes("estimates");
  if (!needs_load && !needs_rows) return;

  std::cout << workload.name << ": preparing the rows" << std::endl;
  const std::optional<Dataset> dataset = PrepareDataset(workload, bench.options);
  if (!dataset) return;
  if (needs_load) {
    const Bench loaded{bench.options, LoadEngines(bench, *dataset), bench.report};
    if (sections.Includes("scan")) RunScan(loaded, *dataset);
    if (runs_queries) RunQueries(loaded, *dataset);
  }
  if (sections.Includes("vacuum")) RunVacuum(bench, *dataset);
  if (sections.Includes("indexes")) RunIndexes(bench, *dataset);
  if (sections.Includes("estimates")) RunEstimates(bench, *dataset);
}

// Returns false if the run was cut short, by a bad data file or a server crash, say.
bool RunSections(const Bench& bench, const std::vector<Workload>& workloads) {
  try {
    for (const Workload& workload : workloads) {
      if (bench.options.workloads.Includes(workload.name)) RunWorkload(bench, workload);
    }
    if (bench.options.sections.Includes("memory")) RunMemory(bench);
    if (bench.options.sections.Includes("pgbench")) RunPgbench(bench);
    if (bench.options.sections.Includes("plans")) RunPlans(bench);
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
