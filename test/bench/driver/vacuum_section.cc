#include <stdexcept>

#include "bench/driver/checks.h"
#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

// Deletes 2% of the flights and updates another 2%. Rows are picked by their contents, so they are
// scattered, and the same in every engine.
constexpr const char* kChangeFlights = R"(
    DELETE FROM "flights" WHERE hashtext("flights"::text) % 50 = 0;
    UPDATE "flights" SET "delay" = "delay" + 1 WHERE hashtext("flights"::text) % 50 IN (1, -49))";

std::string FingerprintOfChangedFlights() {
  Connection connection = ConnectToSchema(kSourceSchema);
  connection.Execute("BEGIN");
  connection.Execute(kChangeFlights);
  std::string fingerprint = Fingerprint(connection, R"("flights")");
  connection.Execute("ROLLBACK");
  return fingerprint;
}

void FillIndexedTable(const SourceTable& table, const Engine& engine) {
  ResetSchema(engine.Schema());
  Connection connection = ConnectToSchema(engine.Schema());
  connection.Execute(
      Sql("CREATE TABLE %I (%s) USING %I; CREATE INDEX ON %I (%I)",
          {table.name, table.Definition(), engine.name, table.name, table.columns.front().name}));
  connection.Execute(Sql("INSERT INTO %I TABLE %s", {table.name, table.QualifiedName()}));
}

void VacuumOnce(const Bench& bench, const std::string& item, const Engine& engine,
                const std::string& table, const std::string& fingerprint) {
  Connection connection = ConnectToSchema(engine.Schema());
  const std::string with_identities = Sql(R"((SELECT "ctid", "xmin", * FROM %I))", {table});
  const std::string before = Fingerprint(connection, with_identities);
  const double seconds = SecondsFor([&] { connection.Execute(Sql("VACUUM %I", {table})); });

  CheckRows(connection, table, fingerprint);
  if (Fingerprint(connection, with_identities) != before) {
    throw std::runtime_error("VACUUM changed a row's ctid or xmin");
  }
  if (engine.IsAvq()) CheckPacked(connection, table);
  bench.report.Record(kVacuumSize, item, engine, TableBytes(connection, table));
  bench.report.Record(kVacuumTime, item, engine, seconds);
}

}  // namespace

void RunVacuum(const Bench& bench, const Dataset& dataset) {
  const SourceTable& table = dataset.MainTable();
  for (const Engine& engine : bench.EnginesWithoutPeers()) {
    const bool vacuumed = bench.report.Attempt(table.name + ": vacuum", engine, [&] {
      FillIndexedTable(table, engine);
      VacuumOnce(bench, table.name, engine, table.name, table.fingerprint);
    });
    if (!vacuumed || table.name != "flights") continue;
    bench.report.Attempt("flights: change 4% and vacuum", engine, [&] {
      ConnectToSchema(engine.Schema()).Execute(kChangeFlights);
      VacuumOnce(bench, "flights, 4% changed", engine, table.name, FingerprintOfChangedFlights());
    });
  }
}

}  // namespace avq::bench
