// Times an outside suite's queries on avq tables under the plans that the heap gets, which shows
// what the storage costs where avq's own nodes and costs cannot make up for it.

#include <algorithm>
#include <iostream>

#include "bench/driver/plans.h"
#include "bench/driver/sections.h"
#include "bench/driver/suite.h"

namespace avq::bench {
namespace {

const Engine kHeap{"heap"};
const Engine kAvq{"avq"};

// ANALYZE samples at random, and a load may re-order the rows, so the twins' statistics differ.
void CopyStatistics() {
  Connection().Execute(Sql(R"(
      CREATE TEMP TABLE "twins" AS
      SELECT h."oid" AS "heap", a."oid" AS "avq", h."reltuples"
      FROM "pg_class" h JOIN "pg_class" a USING ("relname")
      WHERE h."relnamespace" = %L::regnamespace AND a."relnamespace" = %L::regnamespace;

      UPDATE "pg_class" SET "reltuples" = "twins"."reltuples" FROM "twins" WHERE "oid" = "avq";
      DELETE FROM "pg_statistic" USING "twins" WHERE "starelid" = "avq";
      INSERT INTO "pg_statistic" SELECT "avq", %s FROM "pg_statistic" JOIN "twins" ON "starelid" = "heap")",
                           {kHeap.Schema(), kAvq.Schema(), Connection().Value(R"(
      SELECT string_agg(quote_ident("attname"), ', ' ORDER BY "attnum") FROM "pg_attribute"
      WHERE "attrelid" = 'pg_statistic'::regclass AND "attnum" > 1)")}));
}

Connection ConnectAsIfHeap(const Engine& engine, const Options& options) {
  Connection connection = ConnectToSchema(engine.Schema());
  if (options.parallel) connection.Execute(R"(RESET "max_parallel_workers_per_gather")");
  for (const char* feature : {"scan", "aggregate", "join", "distinct", "top", "costs"})
    connection.Execute(Sql("SET %I = off", {std::string("avq.enable_") + feature}));
  return connection;
}

// Says where the plans part, if they do.
bool HaveSamePlan(Connection& heap, Connection& avq, const NamedQuery& query) {
  const Strings wanted = Explain(heap, "COSTS off", query.sql);
  const Strings actual = Explain(avq, "COSTS off", query.sql);
  if (wanted == actual) return true;
  const auto [heap_line, avq_line] = std::ranges::mismatch(wanted, actual);
  std::cout << "the plans differ from line " << heap_line - wanted.begin() + 1 << " on:\n"
            << "  heap: " << (heap_line == wanted.end() ? "" : *heap_line) << '\n'
            << "  avq:  " << (avq_line == actual.end() ? "" : *avq_line) << '\n';
  return false;
}

void MeasureQuery(const Bench& bench, const Suite& suite, const NamedQuery& query) {
  Connection heap = ConnectAsIfHeap(kHeap, bench.options);
  Connection avq = ConnectAsIfHeap(kAvq, bench.options);
  const std::string item =
      suite.Name() + "." + query.name + (HaveSamePlan(heap, avq, query) ? "" : ", another plan");
  const TimedAnswer on_heap = TimeQuery(heap, query.sql, bench.options.repeats);
  const TimedAnswer on_avq = TimeQuery(avq, query.sql, bench.options.repeats);
  CheckSameAnswer(heap, avq, query.sql, on_heap.rows, on_avq.rows);
  bench.report.Record(kHeapPlanTime, item, kHeap, on_heap.seconds);
  bench.report.Record(kHeapPlanTime, item, kAvq, on_avq.seconds);
}

}  // namespace

void RunHeapPlans(const Bench& bench) {
  if (bench.options.suite_folder.empty() || bench.EnginesWithoutPeers().size() < 2) {
    std::cout << "Leaving out heap_plans: it needs SUITE=folder, and both heap and avq.\n";
    return;
  }
  const Suite suite(bench.options.suite_folder);
  const std::string load = suite.Name() + ": load";
  if (!bench.report.Attempt(load, kHeap, [&] { suite.LoadHeap(kHeap, bench.options.max_rows); }) ||
      !bench.report.Attempt(load, kAvq, [&] { suite.LoadCopy(kAvq, kHeap); }))
    return;
  CopyStatistics();
  for (const NamedQuery& query : suite.Queries()) {
    if (!bench.options.queries.Includes(query.name)) continue;
    bench.report.Attempt(suite.Name() + ": the heap's plan for " + query.name, kAvq,
                         [&] { MeasureQuery(bench, suite, query); });
  }
}

}  // namespace avq::bench
