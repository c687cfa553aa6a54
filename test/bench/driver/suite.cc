#include "bench/driver/suite.h"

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

}  // namespace avq::bench
