#include "bench/driver/engine.h"

#include <iostream>

#include "bench/driver/duckdb.h"

namespace avq::bench {
namespace {

// Hydra's extension is called "columnar"; it and Citus's cannot be in one database.
const Strings kPeerExtensions = {"citus_columnar", "columnar", "pgcolumnar"};

void CreatePeerExtensions(Connection& connection) {
  for (const Strings& row :
       connection.Query(R"(SELECT "name" FROM "pg_available_extensions" ORDER BY 1)")) {
    if (!Contains(kPeerExtensions, row[0])) continue;
    try {
      connection.Execute(Sql("CREATE EXTENSION %I", {row[0]}));
    } catch (const std::exception& error) {
      std::cout << "Leaving out " << row[0] << ": " << error.what() << '\n';
    }
  }
}

}  // namespace

std::vector<Engine> FindEngines(const Options& options) {
  Connection connection;
  connection.Execute(R"(CREATE EXTENSION "avq_am")");
  CreatePeerExtensions(connection);
  std::cout << "PostgreSQL " << connection.Value(R"(SHOW "server_version")") << ", SIMD path "
            << connection.Value(R"(SELECT "avq_simd"())") << '\n';

  // In order of creation: heap, avq, then the peers.
  Strings names;
  for (const Strings& row :
       connection.Query(R"(SELECT "amname" FROM "pg_am" WHERE "amtype" = 't' ORDER BY "oid")")) {
    names.push_back(row[0]);
  }
  if (options.engines.Includes("duckdb")) {
    try {
      const std::string version = DuckDb(options).Version();
      std::cout << "DuckDB " << version << '\n';
      names.emplace_back("duckdb");
    } catch (const std::exception& error) {
      if (!options.duckdb_folder.empty()) throw;
      std::cout << "Leaving out DuckDB (docs/benchmarks.md says how to add it): " << error.what()
                << '\n';
    }
  }
  options.engines.Validate("engine", names);

  std::vector<Engine> engines;
  for (const std::string& name : names) {
    if (options.engines.Includes(name)) engines.push_back({name});
  }
  return engines;
}

Connection ConnectToSchema(const std::string& schema) {
  Connection connection;
  connection.Execute(Sql(
      R"(SET "search_path" = %I, "public"; SET "max_parallel_workers_per_gather" = 0)", {schema}));
  return connection;
}

void ResetSchema(const std::string& schema) {
  Connection().Execute(Sql("DROP SCHEMA IF EXISTS %I CASCADE; CREATE SCHEMA %I", {schema, schema}));
}

}  // namespace avq::bench
