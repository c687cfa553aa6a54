// Sets the advisor's estimates against the sizes that converting gives.

#include <algorithm>

#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

constexpr const char* kSchema = "estimated";

struct Actual {
  double bytes;
  double seconds;
};

// Runs the statement, measures the relation, and takes it back.
Actual TryOut(Connection& connection, const std::string& statement, const std::string& relation) {
  connection.Execute("BEGIN");
  const double seconds = SecondsFor([&] { connection.Execute(statement); });
  const double bytes = TableBytes(connection, relation);
  connection.Execute("ROLLBACK");
  return {bytes, seconds};
}

// `call` is a function call that lacks its last argument, the seed, and the closing parenthesis.
void Judge(const Bench& bench, Connection& connection, const std::string& item,
           const std::string& call, const Actual& actual) {
  const Engine avq{"avq"};
  const auto runs = static_cast<double>(bench.options.seeds);
  Strings result;
  const double seconds = SecondsFor([&] {
    result = connection
                 .Query(Sql(R"(
        SELECT max("error"), avg("error"), avg((%s BETWEEN "low_bytes" AND "high_bytes")::int),
            avg("high_bytes"::float8 / greatest("low_bytes", 1))
        FROM generate_series(1, %s) AS "seed", %s, "seed"), CAST(%s / "estimated_bytes" AS float8) AS "ratio",
            greatest("ratio", 1 / "ratio") AS "error")",
                            {std::to_string(actual.bytes), std::to_string(bench.options.seeds),
                             call, std::to_string(actual.bytes)}))
                 .at(0);
  });
  bench.report.Record(kEstimateWorst, item, avq, std::stod(result[0]));
  bench.report.Record(kEstimateMean, item, avq, std::stod(result[1]));
  bench.report.Record(kEstimateCovered, item, avq, std::stod(result[2]));
  bench.report.Record(kEstimateWidth, item, avq, std::stod(result[3]));
  bench.report.Record(kEstimateCost, item, avq, seconds / runs / actual.seconds);
}

struct Variant {
  std::string name;
  std::string statements;  // that make the table "subject"
};

std::vector<Variant> VariantsOf(const SourceTable& table) {
  Strings names;
  Strings half_null;
  Strings first_differs;
  const std::string source = table.QualifiedName();
  for (const Column& column : table.columns) {
    names.push_back(column.name);
    half_null.push_back(
        Sql("CASE WHEN random() < 0.5 THEN %I END AS %I", {column.name, column.name}));
    first_differs.push_back(names.size() % 2 == 0
                                ? Sql("NULL::%s AS %I", {column.type, column.name})
                                : Sql("%I", {column.name}));
  }
  std::ranges::reverse(names);
  const std::string create = R"(CREATE TABLE "subject" AS )";
  const std::string copy = create + "TABLE " + source;
  const std::string half = Sql("(SELECT count(*) / 2 FROM %s)", {source});
  return {{"as it is", copy},
          {"sorted", copy + " ORDER BY " + QuotedList(names)},
          {"shuffled", copy + " ORDER BY random()"},
          {"bloated", copy + R"(; DELETE FROM "subject" WHERE random() < 0.5)"},
          {"half NULL", create + Sql("SELECT %s FROM %s", {Join(half_null, ", "), source})},
          {"two halves", create + Sql("(SELECT %s FROM %s LIMIT %s) UNION ALL (TABLE %s OFFSET %s)",
                                      {Join(first_differs, ", "), source, half, source, half})}};
}

void JudgeIndex(const Bench& bench, Connection& connection, const std::string& item,
                const Strings& columns) {
  const std::string key = QuotedList(columns);
  const Actual actual =
      TryOut(connection, Sql(R"(CREATE INDEX "tried" ON "subject" USING "avq_btree" (%s))", {key}),
             "tried");
  Judge(bench, connection, item + ", new",
        Sql("avq_estimate_index('subject', %L", {"{" + key + "}"}), actual);
  connection.Execute(Sql(R"(CREATE INDEX "present" ON "subject" (%s))", {key}));
  Judge(bench, connection, item + ", B-tree", "avq_estimate('present'", actual);
  connection.Execute(R"(DROP INDEX "present")");
}

void JudgeVariant(const Bench& bench, const std::string& table, const Variant& variant) {
  ResetSchema(kSchema);
  Connection connection = ConnectToSchema(kSchema);
  connection.Execute(
      R"(SET "max_parallel_maintenance_workers" = 0; SET "synchronize_seqscans" = off;
                        SET "work_mem" = '512MB'; SELECT setseed(0.75))");
  connection.Execute(variant.statements);
  connection.Execute(R"(RESET "work_mem")");
  connection.Execute(R"(VACUUM "subject")");
  Judge(bench, connection, table + ", " + variant.name, "avq_estimate('subject'",
        TryOut(connection, R"(ALTER TABLE "subject" SET ACCESS METHOD "avq")", "subject"));
  if (variant.name != "as it is" && variant.name != "shuffled") return;
  for (const Strings& columns : IndexKeysOf(table))
    JudgeIndex(bench, connection, table + " (" + Join(columns, ", ") + "), " + variant.name,
               columns);
}

}  // namespace

void RunEstimates(const Bench& bench, const Dataset& dataset) {
  for (const Variant& variant : VariantsOf(dataset.MainTable())) {
    bench.report.Attempt(dataset.Name() + ": estimates, " + variant.name, Engine{"avq"},
                         [&] { JudgeVariant(bench, dataset.Name(), variant); });
  }
  ResetSchema(kSchema);
}

}  // namespace avq::bench
