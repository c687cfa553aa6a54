#ifndef AVQ_BENCH_DRIVER_SECTIONS_H_
#define AVQ_BENCH_DRIVER_SECTIONS_H_

#include <vector>

#include "bench/driver/dataset.h"
#include "bench/driver/engine.h"
#include "bench/driver/options.h"
#include "bench/driver/report.h"

namespace avq::bench {

// What every section works with.
struct Bench {
  const Options& options;
  std::vector<Engine> engines;
  Report& report;

  // Heap and avq, as far as they were chosen.
  std::vector<Engine> EnginesWithoutPeers() const {
    std::vector<Engine> result = engines;
    std::erase_if(result, [](const Engine& engine) { return engine.IsPeer(); });
    return result;
  }
};

// Loads the dataset into each engine and checks it; times that too if the load section is chosen.
// Returns the engines in which it succeeded.
std::vector<Engine> LoadEngines(const Bench& bench, const Dataset& dataset);

// These need the dataset loaded into all of the bench's engines.
void RunColumns(const Bench& bench, const Dataset& dataset);
void RunScan(const Bench& bench, const Dataset& dataset);
void RunQueries(const Bench& bench, const Dataset& dataset);

// After the last RunQueries.
void RecordQueryMeans(const Bench& bench);

// These need only the source tables.
void RunEstimates(const Bench& bench, const Dataset& dataset);
void RunIndexes(const Bench& bench, const Dataset& dataset);

// These replace whatever the engines' schemas hold.
void RunVacuum(const Bench& bench, const Dataset& dataset);
void RunTenfold(const Bench& bench, const Dataset& dataset);
void RunMemory(const Bench& bench);
void RunPgbench(const Bench& bench);
void RunPlans(const Bench& bench);
void RunFetch(const Bench& bench);
void RunIndexChoices(const Bench& bench);  // The last part of RunFetch.
void RunConnections(const Bench& bench);
void RunHeapPlans(const Bench& bench);
void RunSuites(const Bench& bench);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_SECTIONS_H_
