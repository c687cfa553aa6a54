#include "bench/driver/suite.h"

#include <fstream>
#include <regex>
#include <stdexcept>

#include "bench/driver/checks.h"

namespace avq::bench {
namespace {

// Smaller tables need not be packed, since their last page alone may be over 1% of them.
constexpr const char* kIsLarge = R"("relkind" = 'r' AND "relpages" >= 200)";

Strings Tables(Connection& connection, const Engine& engine, const std::string& condition) {
  Strings names;
  for (const Strings& row : connection.Query(
           Sql(R"(SELECT "relname" FROM "pg_class" WHERE "relnamespace" = %L::regnamespace
                  AND "relkind" IN ('r', 'p') AND %s ORDER BY "oid")",
               {engine.Schema(), condition}))) {
    names.push_back(row[0]);
  }
  return names;
}

// `form` is SQL text over the table's rows of pg_attribute.
std::string ColumnList(Connection& connection, const std::string& table, const char* form) {
  return connection.Value(Sql(R"(SELECT string_agg(%s, ', ' ORDER BY "attnum") FROM "pg_attribute"
                                 WHERE "attrelid" = quote_ident(%L)::regclass AND "attnum" > 0)",
                              {form, table}));
}

}  // namespace

Suite::Suite(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / "workload.sql"))
    throw std::runtime_error("there is no workload.sql in " + folder.string());
  folder_ = std::filesystem::canonical(folder);
  workload_ = ReadWorkload(folder_ / "workload.sql");
  for (const NamedQuery& query : workload_.queries)
    if (query.name == "indexes") indexes_ = query.sql;
  std::erase_if(workload_.queries, [](const NamedQuery& query) { return query.name == "indexes"; });
}

void Suite::AddQueries(const std::filesystem::path& file) {
  std::ifstream lines(file);
  int count = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line.find_first_not_of(" \t\r") == std::string::npos || line.starts_with("--")) continue;
    workload_.queries.push_back({"q" + std::to_string(count++), line});
  }
  if (count == 0) throw std::runtime_error("cannot read any query from " + file.string());
}

void Suite::Finish(Connection& connection, const Engine& engine) const {
  connection.Execute(indexes_);
  for (const std::string& table : Tables(connection, engine, R"(NOT "relispartition")"))
    connection.Execute(Sql("VACUUM (FREEZE, ANALYZE) %I", {table}));
  connection.Execute("CHECKPOINT");
}

void Suite::LoadHeap(const Engine& heap, int64_t max_rows) const {
  ResetSchema(heap.Schema());
  Connection connection = ConnectToSchema(heap.Schema());
  connection.Execute(workload_.SetupWithAtMost(max_rows));
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    if (entry.path().extension() != ".tbl") continue;
    connection.CopyCsvIn(Sql("%I", {entry.path().stem().string()}), entry.path(), max_rows, '|');
  }
  Finish(connection, heap);
}

void Suite::LoadCopy(const Engine& engine, const Engine& heap) const {
  ResetSchema(engine.Schema());
  Connection connection = ConnectToSchema(engine.Schema());
  connection.Execute(Sql(R"(SET "default_table_access_method" = %L)", {engine.name}));
  const std::regex creation(R"(\bcreate\s+table\b)", std::regex::icase);
  for (const std::string& statement : Split(workload_.setup, ';'))
    if (std::regex_search(statement, creation)) connection.Execute(statement);

  for (const std::string& table : Tables(connection, heap, R"(NOT "relispartition")")) {
    const std::string original = Sql("%I.%I", {heap.Schema(), table});
    connection.Execute(Sql("TRUNCATE %I; INSERT INTO %I TABLE %s", {table, table, original}));
    CheckRows(connection, table, Fingerprint(connection, original));
  }
  Finish(connection, engine);
  for (const std::string& table : Tables(connection, heap, kIsLarge))
    CheckPacked(connection, table);
}

double Suite::LoadDuckDb(const DuckDb& duckdb, const Engine& heap) const {
  const std::filesystem::path file = std::filesystem::temp_directory_path() / (Name() + ".rows");
  Connection connection = ConnectToSchema(heap.Schema());
  double parquet_bytes = 0;
  duckdb.Clear();
  for (const std::string& table : Tables(connection, heap, R"(NOT "relispartition")")) {
    // The cast drops char(n)'s padding, which DuckDB would take for a part of the value.
    const std::string values =
        ColumnList(connection, table, R"(quote_ident("attname") || '::text')");
    const std::string definition = ColumnList(
        connection, table,
        R"(format('%I %s', "attname", replace(format_type("atttypid", "atttypmod"), 'jsonb', 'json')))");
    connection.CopyCsvOut(Sql("SELECT %s FROM %I", {values, table}), file);
    duckdb.Execute(
        Sql("CREATE TABLE %I (%s); COPY %I FROM %L (FORMAT csv, AUTO_DETECT false, "
            "ALLOW_QUOTED_NULLS false); CHECKPOINT",
            {table, definition, table, file.string()}));
    duckdb.Execute(Sql("COPY %I TO %L (FORMAT parquet, COMPRESSION zstd, PARQUET_VERSION v2)",
                       {table, file.string()}));
    parquet_bytes += static_cast<double>(std::filesystem::file_size(file));
    std::filesystem::remove(file);
  }
  return parquet_bytes;
}

std::vector<Suite> FindSuites(const Options& options) {
  std::vector<Suite> suites{Suite("test/bench/workloads/hits"),
                            Suite("test/bench/workloads/telemetry")};
  if (!options.hits_queries.empty()) suites.front().AddQueries(options.hits_queries);
  if (options.suite_folder.empty()) return suites;
  const Suite named(options.suite_folder);
  std::erase_if(suites, [&](const Suite& suite) { return suite.Name() == named.Name(); });
  suites.push_back(named);
  return suites;
}

void CheckSameAnswer(Connection& heap, Connection& avq, const std::string& sql,
                     const Rows& expected, const Rows& actual) {
  try {
    CheckAnswer("", expected, actual, Match::kReordered);
  } catch (const std::runtime_error&) {
    const std::regex limit(R"(\blimit\s+\d+(\s+offset\s+\d+)?[\s;]*$)", std::regex::icase);
    const std::string unlimited = std::regex_replace(sql, limit, "");
    if (unlimited == sql || expected.size() != actual.size()) throw;
    CheckAnswer("", heap.Query(unlimited), avq.Query(unlimited), Match::kReordered);
  }
}

}  // namespace avq::bench
