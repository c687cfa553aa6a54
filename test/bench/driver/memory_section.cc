#include <algorithm>

#include "bench/driver/checks.h"
#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

constexpr int64_t kPartitionedRows = 2'000'000;

void RecordLoad(const Bench& bench, const std::string& item, const Engine& engine,
                const LoadCost& cost) {
  bench.report.Record(kLoadTime, item, engine, cost.seconds);
  bench.report.Record(kLoadMemory, item, engine, cost.peak_private_bytes);
}

// The texts are made on the fly, so that they reach the table whole and not as TOAST pointers.
void LoadLongTexts(const Bench& bench) {
  const std::string count = std::to_string(bench.options.texts);
  const std::string item = count + " texts of 1 MB, CTAS";
  const std::string texts = Sql(
      R"((SELECT "id", repeat(md5("id"::text), 31250) AS "body" FROM generate_series(1, %s) AS "id"))",
      {count});
  Connection source;
  const std::string fingerprint = Fingerprint(source, texts);

  for (const Engine& engine : bench.EnginesWithoutPeers()) {
    bench.report.Attempt(item, engine, [&] {
      ResetSchema(engine.Schema());
      const LoadCost cost = MeasureLoad(
          engine, bench.options.repeats, R"(DROP TABLE IF EXISTS "texts")",
          [&](Connection& connection) {
            connection.Execute(Sql(R"(CREATE TABLE "texts" USING %I AS %s)", {engine.name, texts}));
          });
      Connection connection = ConnectToSchema(engine.Schema());
      CheckRows(connection, "texts", fingerprint);
      RecordLoad(bench, item, engine, cost);
    });
  }
}

// Consecutive rows go to different partitions, so all partitions are being filled at once.
SourceTable GenerateReadings(const Options& options) {
  ResetSchema(kSourceSchema);
  ConnectToSchema(kSourceSchema)
      .Execute(Sql(
          R"(SELECT setseed(0.75);
         CREATE TABLE "readings" AS
         SELECT "id", "id" %% %s AS "sensor", floor(random() * 1000)::int AS "value",
             'state ' || floor(random() * 20) AS "state"
         FROM generate_series(1, %s) AS "id")",
          {std::to_string(options.partitions),
           std::to_string(std::min(kPartitionedRows, options.max_rows))}));
  return DescribeSourceTable("readings");
}

std::string RecreatePartitioned(const SourceTable& table, const Engine& engine,
                                int64_t partitions) {
  std::string sql =
      Sql(R"(DROP TABLE IF EXISTS %I; CREATE TABLE %I (%s) PARTITION BY LIST ("sensor");)",
          {table.name, table.name, table.Definition()});
  for (int64_t sensor = 0; sensor < partitions; ++sensor) {
    const std::string number = std::to_string(sensor);
    sql += Sql("CREATE TABLE %I PARTITION OF %I FOR VALUES IN (%s) USING %I;",
               {"sensor_" + number, table.name, number, engine.name});
  }
  return sql;
}

void CopyIntoPartitions(const Bench& bench) {
  const std::string item = std::to_string(bench.options.partitions) + " partitions, COPY";
  const SourceTable table = GenerateReadings(bench.options);
  const std::filesystem::path csv = table.Csv();

  for (const Engine& engine : bench.EnginesWithoutPeers()) {
    bench.report.Attempt(item, engine, [&] {
      ResetSchema(engine.Schema());
      const LoadCost cost = MeasureLoad(
          engine, bench.options.repeats,
          RecreatePartitioned(table, engine, bench.options.partitions),
          [&](Connection& connection) { connection.CopyCsvIn(Sql("%I", {table.name}), csv); });
      Connection connection = ConnectToSchema(engine.Schema());
      const double bytes =
          connection.Number(Sql(R"(SELECT sum(pg_table_size("relid")) FROM pg_partition_tree(%L))",
                                {Sql("%I", {table.name})}));
      CheckRows(connection, table.name, table.fingerprint);
      RecordLoad(bench, item, engine, cost);
      bench.report.Record(kSize, item, engine, bytes);
    });
  }
}

}  // namespace

void RunMemory(const Bench& bench) {
  LoadLongTexts(bench);
  CopyIntoPartitions(bench);
}

}  // namespace avq::bench
