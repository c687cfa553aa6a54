#include <algorithm>

#include "bench/driver/checks.h"
#include "bench/driver/duckdb.h"
#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

bool TimesLoads(const Bench& bench) { return bench.options.sections.Includes("load"); }

int64_t LoadRepeats(const Bench& bench) { return TimesLoads(bench) ? bench.options.repeats : 1; }

std::string CreateTableAs(const SourceTable& table, const Engine& engine) {
  return Sql("CREATE TABLE %I USING %I AS TABLE %s",
             {table.name, engine.name, table.QualifiedName()});
}

// Checks the table that a load has just filled, and records that load's figures.
void FinishLoad(const Bench& bench, const SourceTable& table, const Engine& engine,
                const std::string& method, const LoadCost& cost) {
  Connection connection = ConnectToSchema(engine.Schema());
  const std::string item = table.name + ", " + method;
  const double bytes = TableBytes(connection, table.name);
  CheckRows(connection, table.name, table.fingerprint);
  if (engine.IsAvq()) CheckPacked(connection, table.name);
  if (!TimesLoads(bench)) return;
  bench.report.Record(kSize, item, engine, bytes);
  bench.report.Record(kLoadTime, item, engine, cost.seconds);
  bench.report.Record(kLoadMemory, item, engine, cost.peak_private_bytes);
}

void LoadByCopy(const Bench& bench, const SourceTable& table, const Engine& engine) {
  const std::filesystem::path csv = table.Csv();
  const std::string create = Sql("DROP TABLE IF EXISTS %I; CREATE TABLE %I (%s) USING %I",
                                 {table.name, table.name, table.Definition(), engine.name});
  const LoadCost cost = MeasureLoad(
      engine, LoadRepeats(bench), create,
      [&](Connection& connection) { connection.CopyCsvIn(Sql("%I", {table.name}), csv); });
  FinishLoad(bench, table, engine, "COPY", cost);
}

void LoadByCreateTableAs(const Bench& bench, const SourceTable& table, const Engine& engine) {
  const LoadCost cost = MeasureLoad(
      engine, LoadRepeats(bench), Sql("DROP TABLE IF EXISTS %I", {table.name}),
      [&](Connection& connection) { connection.Execute(CreateTableAs(table, engine)); });
  FinishLoad(bench, table, engine, "CTAS", cost);
}

void LoadAccessMethod(const Bench& bench, const Dataset& dataset, const Engine& engine) {
  ResetSchema(engine.Schema());
  if (TimesLoads(bench)) LoadByCopy(bench, dataset.MainTable(), engine);
  LoadByCreateTableAs(bench, dataset.MainTable(), engine);

  Connection connection = ConnectToSchema(engine.Schema());
  for (const SourceTable& table : dataset.tables) {
    if (&table != &dataset.MainTable()) {
      connection.Execute(CreateTableAs(table, engine));
      CheckRows(connection, table.name, table.fingerprint);
    }
    // A heap is at its fastest once its pages are marked all-visible.
    connection.Execute(Sql(engine.IsHeap() ? "VACUUM ANALYZE %I" : "ANALYZE %I", {table.name}));
  }
}

void LoadDuckDb(const Bench& bench, const Dataset& dataset, const Engine& engine) {
  const DuckDb duckdb(bench.options);
  std::vector<double> seconds;
  for (int64_t run = 0; run < LoadRepeats(bench); ++run) {
    duckdb.Clear();
    seconds.push_back(duckdb.Load(dataset.MainTable()));
  }
  const double bytes = duckdb.FileBytes();
  for (const SourceTable& table : dataset.tables) {
    if (&table != &dataset.MainTable()) duckdb.Load(table);
    duckdb.CheckReadsBack(table);
  }
  if (!TimesLoads(bench)) return;
  const std::string item = dataset.Name() + ", COPY";
  bench.report.Record(kSize, item, engine, bytes);
  bench.report.Record(kLoadTime, item, engine, *std::min_element(seconds.begin(), seconds.end()));
}

}  // namespace

std::vector<Engine> LoadEngines(const Bench& bench, const Dataset& dataset) {
  std::vector<Engine> loaded;
  for (const Engine& engine : bench.engines) {
    const auto load = engine.IsDuckDb() ? LoadDuckDb : LoadAccessMethod;
    if (bench.report.Attempt(dataset.Name() + ": load", engine,
                             [&] { load(bench, dataset, engine); })) {
      loaded.push_back(engine);
    }
  }
  return loaded;
}

}  // namespace avq::bench
