#include "bench/driver/dataset.h"

#include <iostream>

#include "bench/driver/checks.h"
#include "bench/driver/engine.h"
#include "bench/driver/process.h"

namespace avq::bench {
namespace {

std::filesystem::path CsvPath(const std::string& table) {
  return std::filesystem::temp_directory_path() / (table + ".csv");
}

std::optional<std::filesystem::path> FindDataFile(const Workload& workload,
                                                  const Options& options) {
  if (options.data_folder.empty()) return std::nullopt;
  for (const char* extension : {".csv", ".csv.xz"}) {
    std::filesystem::path path = options.data_folder / (workload.name + extension);
    if (std::filesystem::exists(path)) return path;
  }
  return std::nullopt;
}

}  // namespace

std::string SourceTable::QualifiedName() const { return Sql("%I.%I", {kSourceSchema, name}); }

std::string SourceTable::Definition() const {
  Strings definitions;
  for (const Column& column : columns)
    definitions.push_back(Sql("%I %s", {column.name, column.type}));
  return Join(definitions, ", ");
}

std::filesystem::path SourceTable::Csv() const {
  std::filesystem::path path = CsvPath(name);
  if (std::filesystem::exists(path)) return path;
  Strings values;
  for (const Column& column : columns) {
    // The cast drops char(n)'s padding, which DuckDB would take for a part of the value.
    values.push_back(Sql("%I::text", {column.name}));
  }
  Connection().CopyCsvOut(Sql("SELECT %s FROM %s", {Join(values, ", "), QualifiedName()}), path);
  return path;
}

SourceTable DescribeSourceTable(const std::string& name) {
  Connection connection = ConnectToSchema(kSourceSchema);
  SourceTable table{name, {}, Fingerprint(connection, Sql("%I", {name}))};
  for (const Strings& row : connection.Query(Sql(
           R"(SELECT "attname", format_type("atttypid", "atttypmod") FROM "pg_attribute"
              WHERE "attrelid" = %L::regclass AND "attnum" > 0 ORDER BY "attnum")",
           {table.QualifiedName()}))) {
    table.columns.push_back({row[0], row[1]});
  }
  connection.Execute(Sql("VACUUM ANALYZE %I", {name}));
  return table;
}

std::optional<Dataset> PrepareDataset(const Workload& workload, const Options& options) {
  const std::optional<std::filesystem::path> file = FindDataFile(workload, options);
  if (workload.NeedsDataFile() && !file) {
    std::cout << "Leaving out " << workload.name << ": put " << workload.name
              << ".csv or .csv.xz into a folder, and name that with DATA=folder.\n"
              << workload.comments;
    return std::nullopt;
  }

  ResetSchema(kSourceSchema);
  Connection connection = ConnectToSchema(kSourceSchema);
  connection.Execute(workload.SetupWithAtMost(options.max_rows));
  if (workload.NeedsDataFile()) {
    // With --force, xz passes an uncompressed file through.
    ReadFromProgram({"xz", "--decompress", "--stdout", "--force", "--", *file}, [&](FILE* csv) {
      connection.CopyCsvIn(Sql("%I", {workload.name}), csv, options.max_rows);
    });
  }

  Dataset dataset{workload, {}};
  for (
      const Strings& row : connection.Query(Sql(
          R"(SELECT "tablename" FROM "pg_tables" WHERE "schemaname" = %L ORDER BY "tablename" <> %L, 1)",
          {kSourceSchema, workload.name}))) {
    // An earlier workload may have had a table of this name.
    std::filesystem::remove(CsvPath(row[0]));
    dataset.tables.push_back(DescribeSourceTable(row[0]));
  }
  return dataset;
}

}  // namespace avq::bench
