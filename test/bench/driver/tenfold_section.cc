// Loads and queries a workload's table as it is, and with its rows ten times over.

#include "bench/driver/checks.h"
#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

constexpr int kCopies = 10;

using Costs = std::vector<std::pair<std::string, LoadCost>>;

Costs MeasureCopies(const Bench& bench, const Dataset& dataset, const Engine& engine, int copies) {
  const SourceTable& table = dataset.MainTable();
  const std::string rows = Join(Strings(copies, "TABLE " + table.QualifiedName()), " UNION ALL ");
  Costs costs;

  ResetSchema(engine.Schema());
  costs.emplace_back(
      "load", MeasureLoad(engine, 1, "SELECT", [&](Connection& connection) {
        connection.Execute(Sql("CREATE TABLE %I USING %I AS %s", {table.name, engine.name, rows}));
      }));
  Connection connection = ConnectToSchema(engine.Schema());
  CheckPacked(connection, table.name);
  for (const SourceTable& other : dataset.tables) {
    if (&other != &table)
      connection.Execute(Sql("CREATE TABLE %I AS TABLE %s", {other.name, other.QualifiedName()}));
    connection.Execute(Sql("ANALYZE %I", {other.name}));
  }

  for (const NamedQuery& query : dataset.workload.queries) {
    if (!bench.options.queries.Includes(query.name)) continue;
    LoadCost cost =
        MeasureLoad(engine, 1, "SELECT", [&](Connection& fresh) { fresh.Execute(query.sql); });
    cost.seconds = TimeQuery(connection, query.sql, bench.options.repeats).seconds;
    costs.emplace_back(query.name, cost);
  }
  return costs;
}

}  // namespace

void RunTenfold(const Bench& bench, const Dataset& dataset) {
  const Engine engine{"avq"};
  bench.report.Attempt(dataset.Name() + ": ten times the rows", engine, [&] {
    const Costs once = MeasureCopies(bench, dataset, engine, 1);
    const Costs tenfold = MeasureCopies(bench, dataset, engine, kCopies);
    for (size_t i = 0; i < once.size(); ++i) {
      const std::string item = dataset.Name() + "." + once[i].first;
      bench.report.Record(kTenfoldTime, item, engine,
                          tenfold[i].second.seconds / once[i].second.seconds);
      bench.report.Record(kTenfoldMemory, item + ", as it is", engine,
                          once[i].second.peak_private_bytes);
      bench.report.Record(kTenfoldMemory, item + ", ten times", engine,
                          tenfold[i].second.peak_private_bytes);
    }
  });
}

}  // namespace avq::bench
