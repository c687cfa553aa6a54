// Times the planner's choice against each plan that it could be forced into.

#include <algorithm>

#include "bench/driver/checks.h"
#include "bench/driver/plans.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

constexpr int64_t kRows = 3'000'000;
// Prime, so multiplying by it modulo the row count shuffles the keys.
constexpr int64_t kShuffler = 1'234'577;

// 1, 3, 10, 30, 100 and so on.
int64_t NextStep(int64_t rows) { return rows % 3 == 0 ? rows / 3 * 10 : rows * 3; }

void MeasureChoices(const Bench& bench, const Engine& engine, const std::string& order) {
  const int64_t rows = std::min(kRows, bench.options.max_rows);
  ResetSchema(engine.Schema());
  Connection connection = ConnectToSchema(engine.Schema());
  connection.Execute(R"(SET "avq.reorder" = off)");
  connection.Execute(Sql(R"(CREATE TABLE "keyed" USING %I AS
      SELECT mod(n * %s, %s)::int AS "key", hashint8(n) & 4095 AS "amount", 'kind ' || mod(n, 13) AS "kind"
      FROM generate_series(1::int8, %s) n)",
                         {engine.name, std::to_string(order == "shuffled" ? kShuffler : 1),
                          std::to_string(rows + 1), std::to_string(rows)}));
  connection.Execute(R"(CREATE INDEX ON "keyed" ("key"))");
  connection.Execute(R"(VACUUM ANALYZE "keyed")");
  if (engine.IsAvq()) CheckPacked(connection, "keyed");

  for (int64_t wanted = 1; wanted <= rows; wanted = NextStep(wanted)) {
    const int64_t first = (rows - wanted) / 2 + 1;
    const std::string sql =
        Sql(R"(SELECT sum("amount") FROM "keyed" WHERE "key" BETWEEN %s AND %s)",
            {std::to_string(first), std::to_string(first + wanted - 1)});
    // The shortest runs need more tries to rise above the noise.
    const int64_t repeats = bench.options.repeats * (wanted < 100'000 ? 5 : 1);
    bench.report.Record(kPlanChoice, order + ", " + std::to_string(wanted) + " rows", engine,
                        TimeChoice(connection, sql, repeats).Ratio());
  }
}

}  // namespace

void RunPlans(const Bench& bench) {
  for (const char* order : {"ordered", "shuffled"}) {
    for (const Engine& engine : bench.EnginesWithoutPeers()) {
      bench.report.Attempt(std::string("plans for ") + order + " keys", engine,
                           [&] { MeasureChoices(bench, engine, order); });
    }
  }
}

}  // namespace avq::bench
