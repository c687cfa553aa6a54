#include "bench/driver/twins.h"

#include <iostream>

#include "bench/driver/checks.h"
#include "bench/driver/plans.h"

namespace avq::bench {
namespace {

void LoadTwin(const Engine& engine, const TwinTable& table, const std::string& fingerprint) {
  ResetSchema(engine.Schema());
  Connection connection = ConnectToSchema(engine.Schema());
  connection.Execute(Sql("CREATE TABLE %I USING %I AS TABLE %I.%I",
                         {table.name, engine.name, kSourceSchema, table.name}));
  connection.Execute(Sql(R"(CREATE UNIQUE INDEX ON %I ("id"))", {table.name}));
  for (const std::string& index : table.indexes)
    connection.Execute(Sql("CREATE INDEX ON %I %s", {table.name, index}));
  connection.Execute(Sql("VACUUM ANALYZE %I", {table.name}));
  CheckRows(connection, table.name, fingerprint);
  if (engine.IsAvq()) CheckPacked(connection, table.name);
  connection.Execute("CHECKPOINT");
}

}  // namespace

std::vector<Engine> LoadTwins(const Bench& bench, const TwinTable& table) {
  std::cout << table.name << ": preparing the rows" << std::endl;
  ResetSchema(kSourceSchema);
  ConnectToSchema(kSourceSchema)
      .Execute(Sql(R"(CREATE TABLE %I AS %s; CREATE UNIQUE INDEX ON %I ("id"))",
                   {table.name, table.rows, table.name}));
  const std::string fingerprint = DescribeSourceTable(table.name).fingerprint;

  std::vector<Engine> loaded;
  for (const Engine& engine : bench.EnginesWithoutPeers()) {
    if (bench.report.Attempt(table.name + ": load", engine,
                             [&] { LoadTwin(engine, table, fingerprint); }))
      loaded.push_back(engine);
  }
  return loaded;
}

std::string Scattered(const std::string& number, int64_t range) {
  return Sql("mod(hashint8(%s) & 2147483647, %s)", {number, std::to_string(range)});
}

std::string EventRows(int64_t count) {
  return Sql(R"(
      SELECT n AS "id", timestamp '2025-06-01' + n * interval '35 ms' AS "at",
          md5('trace ' || n)::uuid AS "trace",
          (ARRAY['GET', 'PUT', 'POST'])[1 + %s] || ' /shop/article/' || to_char(%s, 'FM00000')
              || ' for visitor ' || md5((n / 7)::text) AS "message",
          jsonb_build_object('ticket', md5('ticket ' || n), 'customer', %s, 'region', %s,
              'tier', %s, 'client', 'storefront/' || %s || '.0') AS "body"
      FROM generate_series(1, %s) n)",
             {Scattered("n * 8", 3), Scattered("n * 8 + 1", 100'000),
              Scattered("n * 8 + 2", 10'000), Scattered("n * 8 + 3", 100),
              Scattered("n * 8 + 4", 5), Scattered("n * 8 + 5", 12), std::to_string(count)});
}

std::string RandomRows(const std::string& table, int64_t rows, const std::string& columns,
                       int64_t count, int64_t draw) {
  // OFFSET keeps the planner from making a join of it.
  return Sql(R"((SELECT "found".* FROM generate_series(%s, %s) n,
                 LATERAL (SELECT %s FROM %I AS "t" WHERE "id" = 1 + %s OFFSET 0) AS "found"))",
             {std::to_string(draw * count + 1), std::to_string((draw + 1) * count), columns, table,
              Scattered("-n", rows)});
}

void Prewarm(Connection& connection, const std::string& table, const std::string& key) {
  connection.Execute("BEGIN");
  AllowOnly(connection, {kBitmapScan.setting});
  connection.Execute(Sql(R"(SELECT count("t") FROM %I AS "t" WHERE %I > 0)", {table, key}));
  connection.Execute("ROLLBACK");
}

bool TryExtension(const std::string& name) {
  Connection connection;
  if (connection.Query(Sql(R"(SELECT FROM "pg_available_extensions" WHERE "name" = %L)", {name}))
          .empty()) {
    std::cout << "Leaving out " << name << ": the server does not have it.\n";
    return false;
  }
  connection.Execute(Sql("CREATE EXTENSION IF NOT EXISTS %I", {name}));
  return true;
}

}  // namespace avq::bench
