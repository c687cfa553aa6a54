// Times the fetching of single rows: of long values, of wide rows, from a larger table and from a
// new connection.

#include <algorithm>
#include <cmath>

#include "bench/driver/checks.h"
#include "bench/driver/plans.h"
#include "bench/driver/twins.h"

namespace avq::bench {
namespace {

constexpr int64_t kLargeRows = 3'000'000;
constexpr int64_t kWideRows = 60'000;
constexpr int64_t kWideColumns = 400;
constexpr int64_t kDocuments = 10'000;
constexpr int64_t kFetches = 20'000;
// Few enough that whatever a new connection has to build first still shows.
constexpr int64_t kFirstFetches = 1'000;
// A run takes milliseconds, and needs more tries than others to rise above the noise.
constexpr int64_t kTriesPerRepeat = 3;

// Random fetches of some columns of a table.
struct Fetches {
  std::string table;
  int64_t rows;
  std::string columns;
  int64_t count;
  // The query's one aggregate. It should need every value, and add little work of its own.
  std::string total = "sum(num_nonnulls(" + columns + "))";

  std::string Relation(int64_t draw) const { return RandomRows(table, rows, columns, count, draw); }
  std::string Query(int64_t draw) const {
    return Sql(R"(SELECT %s FROM %s AS "fetched")", {total, Relation(draw)});
  }
};

void CheckSameRows(Connection& connection, const std::string& relation) {
  Connection source = ConnectToSchema(kSourceSchema);
  CheckAnswer("", {{Fingerprint(source, relation)}}, {{Fingerprint(connection, relation)}},
              Match::kExact);
}

// Each run has other keys, so that no cache of the rows just fetched can help it.
double SecondsPerFetch(const Bench& bench, const Fetches& fetches,
                       const std::function<double(const std::string&)>& time_query) {
  double best = INFINITY;
  for (int64_t draw = 1; draw <= bench.options.repeats * kTriesPerRepeat; ++draw)
    best = std::min(best, time_query(fetches.Query(draw)));
  return best / static_cast<double>(fetches.count);
}

double TimeWarm(const Bench& bench, const Engine& engine, const Fetches& fetches) {
  Connection connection = ConnectForPlan(engine, kIndexScan);
  // A first touch of a shared buffer costs a backend a page fault.
  Prewarm(connection, fetches.table, "id");
  CheckPlanHas(Explain(connection, "COSTS off", fetches.Query(0)), kIndexScan.node);
  CheckSameRows(connection, fetches.Relation(0));
  return SecondsPerFetch(bench, fetches, [&](const std::string& sql) {
    return SecondsFor([&] { connection.Execute(sql); });
  });
}

double TimeInNewConnections(const Bench& bench, const Engine& engine, const Fetches& fetches) {
  return SecondsPerFetch(bench, fetches, [&](const std::string& sql) {
    Connection connection = ConnectForPlan(engine, kIndexScan);
    // Planning loads the library and the catalog entries, which is no part of a fetch.
    CheckPlanHas(Explain(connection, "COSTS off", sql), kIndexScan.node);
    return SecondsFor([&] { connection.Execute(sql); });
  });
}

void RecordFetches(const Bench& bench, const std::string& item, const Engine& engine,
                   const Fetches& fetches) {
  bench.report.Attempt(item, engine, [&] {
    bench.report.Record(kFetchTime, item, engine, TimeWarm(bench, engine, fetches));
  });
}

void RecordIndexOrder(const Bench& bench, const std::string& item, const Engine& engine,
                      int64_t count) {
  const std::string relation =
      Sql(R"((SELECT "message", "body" FROM "events" ORDER BY "trace" LIMIT %s))",
          {std::to_string(count)});
  const std::string sql =
      Sql(R"(SELECT sum(num_nonnulls("message", "body")) FROM %s AS "fetched")", {relation});
  bench.report.Attempt(item, engine, [&] {
    Connection connection = ConnectForPlan(engine, kIndexScan);
    CheckPlanHas(Explain(connection, "COSTS off", sql), kIndexScan.node);
    CheckSameRows(connection, relation);
    const TimedAnswer answer = TimeQuery(connection, sql, bench.options.repeats * kTriesPerRepeat);
    bench.report.Record(kFetchTime, item, engine, answer.seconds / static_cast<double>(count));
  });
}

void RecordNewConnection(const Bench& bench, const std::string& item, const Engine& engine,
                         Fetches fetches) {
  fetches.count = std::min(fetches.count, kFirstFetches);
  bench.report.Attempt(item, engine, [&] {
    const double warm = TimeWarm(bench, engine, fetches);
    const double fresh = TimeInNewConnections(bench, engine, fetches);
    bench.report.Record(kFetchTime, item, engine, fresh);
    bench.report.Record(kFetchGrowth, item + " over warm", engine, fresh / warm);
  });
}

// Returns the name of the item that has the time of a random fetch.
std::string MeasureEvents(const Bench& bench, int64_t rows) {
  const Fetches fetches{"events", rows, R"("message", "body")", std::min(kFetches, rows)};
  std::string item = "text and jsonb, " + std::to_string(rows) + " rows";
  for (const Engine& engine : LoadTwins(bench, {"events", EventRows(rows), {R"(("trace"))"}})) {
    RecordFetches(bench, item, engine, fetches);
    RecordIndexOrder(bench, item + ", in uuid order", engine, fetches.count);
    RecordNewConnection(bench, item + ", new connection", engine, fetches);
  }
  return item;
}

void MeasureSmallAndLarge(const Bench& bench) {
  const int64_t rows = std::max<int64_t>(std::min(kLargeRows, bench.options.max_rows) / 10, 1);
  const std::string small_item = MeasureEvents(bench, rows);
  const std::string large_item = MeasureEvents(bench, rows * 10);
  for (const Engine& engine : bench.EnginesWithoutPeers()) {
    const std::optional<double> small = bench.report.Find(kFetchTime, small_item, engine);
    const std::optional<double> large = bench.report.Find(kFetchTime, large_item, engine);
    if (small && large)
      bench.report.Record(kFetchGrowth, "ten times the rows", engine, *large / *small);
  }
}

// Integers, decimal floats and sparse labels in turn.
std::string WideRows(int64_t rows) {
  Strings values;
  for (int64_t column = 1; column < kWideColumns; ++column) {
    const std::string seed = "n * 512::int8 + " + std::to_string(column);
    const Strings kinds = {
        Scattered(seed, 2000), Sql("(%s / 100.0)::real", {Scattered(seed, 10'000)}),
        Sql("CASE WHEN %s = 0 THEN 'label ' || mod(n, 17) END", {Scattered(seed, 4)})};
    values.push_back(Sql("%s AS %I", {kinds[column % 3], "c" + std::to_string(column)}));
  }
  return Sql(R"(SELECT n AS "id", %s FROM generate_series(1, %s) n)",
             {Join(values, ", "), std::to_string(rows)});
}

void MeasureWideRows(const Bench& bench) {
  const int64_t rows = std::min(kWideRows, bench.options.max_rows);
  const std::string width = std::to_string(kWideColumns) + " columns";
  for (const Engine& engine : LoadTwins(bench, {"wide", WideRows(rows)})) {
    RecordFetches(bench, "whole rows of " + width, engine,
                  {"wide", rows, R"("t")", std::min(kFetches / 10, rows)});
    const std::string item = "ANALYZE of one of " + width;
    bench.report.Attempt(item, engine, [&] {
      Connection connection = ConnectToSchema(engine.Schema());
      const TimedAnswer answer =
          TimeQuery(connection, R"(ANALYZE "wide" ("id"))", bench.options.repeats);
      bench.report.Record(kStatementTime, item, engine, answer.seconds);
    });
  }
}

// Each has 64 members, and differs from the usual document in one number.
std::string DocumentRows(int64_t count) {
  return Sql(R"(
      SELECT n AS "id", (
          SELECT jsonb_object_agg('sensor_' || k, jsonb_build_object(
              'serial', md5('serial ' || k), 'level', CASE k WHEN 1 + mod(n, 64) THEN n ELSE k END))
          FROM generate_series(1, 64) k) AS "document"
      FROM generate_series(1, %s) n)",
             {std::to_string(count)});
}

// A twin gets the values as the source heap has compressed them; `sql` makes them in another way.
void RecordDocumentSize(const Bench& bench, const std::string& item, const Engine& engine,
                        const std::string& sql) {
  bench.report.Attempt(item, engine, [&] {
    Connection connection = ConnectToSchema(engine.Schema());
    connection.Execute(R"(DROP TABLE "documents"; )" + sql);
    CheckSameRows(connection, R"("documents")");
    if (engine.IsAvq()) CheckPacked(connection, "documents");
    bench.report.Record(kSize, item, engine, TableBytes(connection, "documents"));
  });
}

void MeasureDocuments(const Bench& bench) {
  const int64_t count = std::min(kDocuments, bench.options.max_rows);
  const std::string item = std::to_string(count) + " large documents";
  for (const Engine& engine : LoadTwins(bench, {"documents", DocumentRows(count)})) {
    // A heap unpacks a document only if something looks into it.
    RecordFetches(bench, "large documents", engine,
                  {"documents", count, R"("document")", std::min(kFetches / 10, count),
                   R"(count(jsonb_typeof("document")))"});
    RecordDocumentSize(
        bench, item + ", loaded", engine,
        Sql(R"(CREATE TABLE "documents" USING %I AS %s)", {engine.name, DocumentRows(count)}));
    RecordDocumentSize(bench, item + ", converted", engine,
                       Sql(R"(CREATE TABLE "documents" USING "heap" AS TABLE %I."documents";
                              ALTER TABLE "documents" SET ACCESS METHOD %I)",
                           {kSourceSchema, engine.name}));
  }
}

}  // namespace

void RunFetch(const Bench& bench) {
  MeasureSmallAndLarge(bench);
  MeasureWideRows(bench);
  MeasureDocuments(bench);
  RunIndexChoices(bench);
}

}  // namespace avq::bench
