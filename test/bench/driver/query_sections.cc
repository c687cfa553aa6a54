#include <cmath>
#include <stdexcept>

#include "bench/driver/checks.h"
#include "bench/driver/duckdb.h"
#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

const Strings kScanningQueries = {"count",  "sum",     "equal",   "week",    "group",
                                  "routes", "daily",   "pricing", "revenue", "like",
                                  "modes",  "project", "one",     "two",     "range"};
const Strings kOtherQueries = {"distinct", "top", "join", "union", "intersect", "except", "sort"};

// A setting that the installed version lacks is passed over.
void SetIfPresent(Connection& connection, const std::string& setting, const char* value) {
  connection.Execute(
      Sql(R"(SELECT set_config("name", %L, false) FROM "pg_settings" WHERE "name" = %L)",
          {value, setting}));
}

Connection ConnectForQueries(const Engine& engine, const Options& options) {
  Connection connection = ConnectToSchema(engine.Schema());
  if (options.parallel) connection.Execute(R"(RESET "max_parallel_workers_per_gather")");
  if (engine.name == "pgcolumnar") {
    // Its vector aggregates are off by default.
    for (const char* setting :
         {"pgcolumnar.enable_group_vectorization", "pgcolumnar.enable_ungrouped_vector_agg",
          "pgcolumnar.enable_parallel_vector_agg"}) {
      SetIfPresent(connection, setting, "on");
    }
  }
  return connection;
}

void ForcePlainScan(Connection& connection, const std::string& sql) {
  // The settings are not listed before the library is loaded.
  connection.Execute("LOAD 'avq_am'");
  SetIfPresent(connection, "avq.enable_scan", "off");
  SetIfPresent(connection, "avq.enable_aggregate", "off");
  if (connection.Value("EXPLAIN (FORMAT json) " + sql).find("Seq Scan") == std::string::npos) {
    throw std::runtime_error("the plan has no plain scan");
  }
}

// Only an engine that has a time for every one of the queries gets a mean.
void RecordMean(const Bench& bench, const std::string& label, const Strings& query_names) {
  Strings items = bench.report.Items(kQueryTime);
  std::erase_if(items, [&](const std::string& item) {
    return !Contains(query_names, Split(item, '.').back());
  });
  if (items.empty()) return;
  const std::string item_of_mean = std::to_string(items.size()) + " " + label;
  for (const Engine& engine : bench.engines) {
    double sum_of_logs = 0;
    for (const std::string& item : items) {
      sum_of_logs += std::log(bench.report.Find(kQueryTime, item, engine).value_or(NAN));
    }
    if (std::isnan(sum_of_logs)) continue;
    bench.report.Record(kQueryMean, item_of_mean, engine,
                        std::exp(sum_of_logs / static_cast<double>(items.size())));
  }
}

}  // namespace

void RunScan(const Bench& bench, const Dataset& dataset) {
  Strings columns;
  for (const Column& column : dataset.MainTable().columns)
    columns.push_back(Sql("%I", {column.name}));
  // This needs every column, and adds as little work of its own as can be.
  const std::string sql =
      Sql("SELECT sum(num_nonnulls(%s)) FROM %I", {Join(columns, ", "), dataset.Name()});
  const Rows expected = ConnectToSchema(kSourceSchema).Query(sql);

  for (const Engine& engine : bench.engines) {
    if (engine.IsDuckDb()) continue;
    bench.report.Attempt(dataset.Name() + ": scan", engine, [&] {
      Connection connection = ConnectForQueries(engine, bench.options);
      if (engine.IsAvq()) ForcePlainScan(connection, sql);
      const TimedAnswer answer = TimeQuery(connection, sql, bench.options.repeats);
      CheckAnswer(sql, expected, answer.rows, Match::kExact);
      bench.report.Record(kScanTime, dataset.Name(), engine, answer.seconds);
    });
  }
}

void RunQueries(const Bench& bench, const Dataset& dataset) {
  for (const NamedQuery& query : dataset.workload.queries) {
    if (!bench.options.queries.Includes(query.name)) continue;
    const Rows expected = ConnectToSchema(kSourceSchema).Query(query.sql);
    for (const Engine& engine : bench.engines) {
      bench.report.Attempt(dataset.Name() + ": query " + query.name, engine, [&] {
        TimedAnswer answer{};
        if (engine.IsDuckDb()) {
          answer = DuckDb(bench.options).TimeQuery(query.sql);
        } else {
          Connection connection = ConnectForQueries(engine, bench.options);
          answer = TimeQuery(connection, query.sql, bench.options.repeats);
        }
        CheckAnswer(query.sql, expected, answer.rows,
                    engine.IsDuckDb() ? Match::kApproximate : Match::kExact);
        bench.report.Record(kQueryTime, dataset.Name() + "." + query.name, engine, answer.seconds);
      });
    }
  }
}

void RecordQueryMeans(const Bench& bench) {
  Strings both = kScanningQueries;
  both.insert(both.end(), kOtherQueries.begin(), kOtherQueries.end());
  RecordMean(bench, "that scan, filter and aggregate", kScanningQueries);
  RecordMean(bench, "that join, sort or remove duplicates", kOtherQueries);
  RecordMean(bench, "in all", both);
}

}  // namespace avq::bench
