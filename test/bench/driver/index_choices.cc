// The part of the fetch section that has an index of each kind on one table: the planner's choices
// at several selectivities, and a bitmap scan whose recheck rejects its rows.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bench/driver/checks.h"
#include "bench/driver/plans.h"
#include "bench/driver/twins.h"

namespace avq::bench {
namespace {

constexpr int64_t kRows = 300'000;
constexpr int64_t kKeys = 1'000'000;

struct Condition {
  std::string name;
  std::string sql;
};

struct IndexKind {
  std::string name;
  // A column to add to the events, if it needs one.
  std::string column;
  std::string index;
  std::vector<Condition> conditions;
};

// `pattern` gets the number that `argument` makes of a share of the rows.
std::vector<Condition> AtEachShare(const std::string& pattern, double (*argument)(double share)) {
  std::vector<Condition> conditions;
  for (const char* percent : {"0.01", "0.1", "1", "10", "50"}) {
    conditions.push_back({std::string(percent) + "%",
                          Sql(pattern, {std::to_string(argument(std::stod(percent) / 100))})});
  }
  return conditions;
}

// Two coordinates in the unit square.
std::string Coordinates() {
  return Sql("%s / 1e6::float8, %s / 1e6::float8",
             {Scattered(R"("id" * 8 + 6)", kKeys), Scattered(R"("id" * 8 + 7)", kKeys)});
}

IndexKind OrderedKind(const std::string& method) {
  const std::string key = method + "_key";
  return {method, Sql("%s AS %I", {Scattered(R"(-"id")", kKeys), key}),
          Sql("USING %I (%I)", {method, key}),
          AtEachShare(Sql("%I < %%s::int", {key}), [](double share) { return share * kKeys; })};
}

IndexKind JsonbKind() {
  return {"GIN",
          "",
          R"(USING "gin" ("body" "jsonb_path_ops"))",
          {{"0.01%", R"("body" @> '{"customer": 77}')"},
           {"0.2%, by 20 values", R"("body" @> ANY (ARRAY(
                SELECT jsonb_build_object('customer', n) FROM generate_series(1, 20) n)))"},
           {"1%", R"("body" @> '{"region": 7}')"},
           {"20%", R"("body" @> '{"tier": 2}')"}}};
}

IndexKind PointKind() {
  return {"GiST", Sql(R"(point(%s) AS "spot")", {Coordinates()}), R"(USING "gist" ("spot"))",
          AtEachShare(R"("spot" <@ circle(point(0.5, 0.5), %s))",
                      [](double share) { return std::sqrt(share / std::numbers::pi); })};
}

IndexKind PostgisKind() {
  return {"PostGIS", Sql(R"(st_point(%s) AS "place")", {Coordinates()}),
          R"(USING "gist" ("place"))",
          AtEachShare(R"(st_dwithin("place", st_point(0.5, 0.5), %s))",
                      [](double share) { return std::sqrt(share / std::numbers::pi); })};
}

IndexKind TrigramKind() {
  return {"trigrams",
          "",
          R"(USING "gin" ("message" "gin_trgm_ops"))",
          {{"0.01%", R"("message" LIKE '%/4711%')"},
           {"0.1%", R"("message" LIKE '%/471%')"},
           {"1%", R"("message" LIKE '%/47%')"},
           {"10%", R"("message" LIKE '%article/4%')"},
           {"33%", R"("message" LIKE '%POST%')"}}};
}

TwinTable IndexedEvents(const std::vector<IndexKind>& kinds, int64_t rows) {
  Strings columns = {"*"};
  Strings indexes;
  for (const IndexKind& kind : kinds) {
    if (!kind.column.empty()) columns.push_back(kind.column);
    indexes.push_back(kind.index);
  }
  return {"indexed",
          Sql(R"(SELECT %s FROM (%s) AS "events")", {Join(columns, ", "), EventRows(rows)}),
          indexes};
}

void MeasureChoice(const Bench& bench, const std::string& item, const Engine& engine,
                   const std::string& condition) {
  const std::string sql =
      R"(SELECT count(*), sum(hashtext("message")) FROM "indexed" WHERE )" + condition;
  Connection connection = ConnectToSchema(engine.Schema());
  const Choice choice = TimeChoice(connection, sql, bench.options.repeats * 3);
  CheckAnswer(sql, ConnectToSchema(kSourceSchema).Query(sql), choice.chosen.rows, Match::kExact);
  bench.report.Record(kPlanChoice, item, engine, choice.Ratio());
  bench.report.Record(kStatementTime, item, engine, choice.chosen.seconds);
}

// Every message has both words, so the index finds all rows. Only the recheck knows their order.
void MeasureRecheck(const Bench& bench, const Engine& engine, bool rejects) {
  const std::string item = rejects ? "bitmap recheck that rejects" : "bitmap recheck that accepts";
  const std::string sql = Sql(R"(SELECT count(*) FROM "indexed" WHERE "message" LIKE %L)",
                              {rejects ? "%visitor%shop%" : "%shop%visitor%"});
  bench.report.Attempt(item, engine, [&] {
    Connection connection = ConnectForPlan(engine, kBitmapScan);
    CheckPlanHas(Explain(connection, "ANALYZE", sql),
                 rejects ? "Rows Removed by Index Recheck" : kBitmapScan.node);
    const TimedAnswer answer = TimeQuery(connection, sql, bench.options.repeats);
    CheckAnswer(sql, ConnectToSchema(kSourceSchema).Query(sql), answer.rows, Match::kExact);
    bench.report.Record(kStatementTime, item, engine, answer.seconds);
  });
}

}  // namespace

void RunIndexChoices(const Bench& bench) {
  std::vector<IndexKind> kinds = {OrderedKind("btree"), OrderedKind("avq_btree"), JsonbKind(),
                                  PointKind()};
  const bool has_trigrams = TryExtension("pg_trgm");
  if (has_trigrams) kinds.push_back(TrigramKind());
  if (TryExtension("postgis")) kinds.push_back(PostgisKind());

  const TwinTable table = IndexedEvents(kinds, std::min(kRows, bench.options.max_rows));
  for (const Engine& engine : LoadTwins(bench, table)) {
    if (has_trigrams) {
      MeasureRecheck(bench, engine, true);
      MeasureRecheck(bench, engine, false);
    }
    for (const IndexKind& kind : kinds) {
      for (const Condition& condition : kind.conditions) {
        const std::string item = kind.name + ", " + condition.name;
        bench.report.Attempt(item, engine,
                             [&] { MeasureChoice(bench, item, engine, condition.sql); });
      }
    }
  }
}

}  // namespace avq::bench
