// Sets avq_btree, in the report's avq column, against B-tree, in its heap column.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bench/driver/checks.h"
#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

constexpr const char* kSchema = "indexed";
constexpr int64_t kSampledRows = 200'000;

struct IndexRun {
  const Bench& bench;
  const Engine& engine;
  Connection& connection;
  std::string key;  // a column list, in SQL
  std::string item;

  void Create(const std::string& table) const {
    connection.Execute(Sql(R"(CREATE INDEX "tried" ON %I USING %I (%s))",
                           {table, engine.IsAvq() ? "avq_btree" : "btree", key}));
  }
  void Drop() const { connection.Execute(R"(DROP INDEX IF EXISTS "tried")"); }
  double Bytes() const { return connection.Number("SELECT pg_relation_size('tried')"); }

  void Check() const {
    if (engine.IsAvq() && connection.Number("SELECT count(*) FROM avq_check('tried')") > 0)
      throw std::runtime_error("avq_check finds fault with the index");
  }
};

void MeasureBuild(const IndexRun& run) {
  run.Create("as_avq");
  run.bench.report.Record(kIndexSize, run.item + ", on avq", run.engine, run.Bytes());
  double best = INFINITY;
  for (int64_t repeat = 0; repeat < run.bench.options.repeats; ++repeat) {
    run.Drop();
    best = std::min(best, SecondsFor([&] { run.Create("as_heap"); }));
  }
  run.Check();
  run.bench.report.Record(kIndexSize, run.item, run.engine, run.Bytes());
  run.bench.report.Record(kIndexTime, run.item + ", build", run.engine, best);
}

// One query does them all, so that the index's own time is not lost among round trips.
void MeasureLookups(const IndexRun& run, const Strings& columns) {
  Strings conditions;
  for (const std::string& column : columns)
    conditions.push_back(Sql(R"("found".%I = "sample".%I)", {column, column}));
  const std::string sql = Sql(R"(SELECT count(*) FROM "sample",
      LATERAL (SELECT "ctid" FROM "as_heap" AS "found" WHERE %s LIMIT 1) AS "one")",
                              {Join(conditions, " AND ")});
  if (run.connection.Value("EXPLAIN (FORMAT json) " + sql).find("tried") == std::string::npos)
    throw std::runtime_error("the plan does not use the index");
  const TimedAnswer answer = TimeQuery(run.connection, sql, run.bench.options.repeats);
  CheckAnswer(sql, run.connection.Query(R"(SELECT count(*) FROM "sample")"), answer.rows,
              Match::kExact);
  run.bench.report.Record(kIndexTime, run.item + ", lookups", run.engine, answer.seconds);
}

void MeasureInserts(const IndexRun& run) {
  double best = INFINITY;
  for (int64_t repeat = 0; repeat < run.bench.options.repeats; ++repeat) {
    run.connection.Execute("BEGIN");
    best = std::min(best, SecondsFor([&] {
                      run.connection.Execute(R"(INSERT INTO "as_heap" TABLE "sample")");
                    }));
    run.connection.Execute("ROLLBACK");
  }
  run.Check();
  run.Drop();
  run.connection.Execute(R"(VACUUM "as_heap")");
  run.bench.report.Record(kIndexTime, run.item + ", inserts", run.engine, best);
}

void MeasureGrowth(const IndexRun& run) {
  run.connection.Execute(R"(TRUNCATE "grown")");
  run.Create("grown");
  run.connection.Execute(R"(INSERT INTO "grown" TABLE "sample")");
  run.Check();
  const double grown = run.Bytes();
  run.connection.Execute(R"(REINDEX INDEX "tried")");
  run.bench.report.Record(kIndexGrowth, run.item, run.engine, grown / run.Bytes());
}

void CopyTable(Connection& connection, const SourceTable& table) {
  connection.Execute(Sql(R"(SELECT setseed(0.125);
      CREATE TABLE "as_heap" USING "heap" AS TABLE %s;
      CREATE TABLE "as_avq" USING "avq" AS TABLE "as_heap";
      CREATE TABLE "sample" USING "heap" AS TABLE "as_heap" ORDER BY random() LIMIT %s;
      CREATE TABLE "grown" (LIKE "sample") USING "heap")",
                         {table.QualifiedName(), std::to_string(kSampledRows)}));
  connection.Execute(R"(VACUUM ANALYZE "as_heap", "sample")");
}

}  // namespace

void RunIndexes(const Bench& bench, const Dataset& dataset) {
  const std::vector<Strings> keys = IndexKeysOf(dataset.Name());
  if (keys.empty()) return;
  ResetSchema(kSchema);
  Connection connection = ConnectToSchema(kSchema);
  connection.Execute(R"(SET "max_parallel_maintenance_workers" = 0; SET "enable_seqscan" = off;
                        SET "enable_memoize" = off)");
  CopyTable(connection, dataset.MainTable());

  for (const Strings& columns : keys) {
    const std::string item = dataset.Name() + " (" + Join(columns, ", ") + ")";
    for (const Engine& engine : bench.EnginesWithoutPeers()) {
      const IndexRun run{bench, engine, connection, QuotedList(columns), item};
      bench.report.Attempt("index on " + item, engine, [&] {
        run.Drop();
        MeasureBuild(run);
        MeasureLookups(run, columns);
        MeasureInserts(run);
        MeasureGrowth(run);
      });
    }
  }
  ResetSchema(kSchema);
}

}  // namespace avq::bench
