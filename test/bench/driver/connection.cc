#include "bench/driver/connection.h"

#include <fstream>
#include <stdexcept>

namespace avq::bench {
namespace {

constexpr size_t kCopyChunkBytes = 1 << 16;

// Returns how much of `chunk` lies within the next `lines_left` lines, and counts those off.
size_t TakeLines(std::string_view chunk, int64_t& lines_left) {
  size_t taken = 0;
  for (; lines_left > 0; --lines_left) {
    const size_t newline = chunk.find('\n', taken);
    if (newline == std::string_view::npos) return chunk.size();
    taken = newline + 1;
  }
  return taken;
}

}  // namespace

Connection::Connection() : connection_(PQconnectdb(""), PQfinish) {
  if (PQstatus(connection_.get()) != CONNECTION_OK) Fail();
  Execute(R"(SET "client_min_messages" = 'warning')");
}

void Connection::Fail() {
  throw std::runtime_error(Split(PQerrorMessage(connection_.get()), '\n').front());
}

Connection::Result Connection::Checked(PGresult* raw_result) {
  Result result(raw_result, PQclear);
  const ExecStatusType status = PQresultStatus(raw_result);
  if (status == PGRES_FATAL_ERROR || status == PGRES_BAD_RESPONSE) Fail();
  return result;
}

void Connection::Execute(const std::string& sql) {
  Checked(PQexec(connection_.get(), sql.c_str()));
}

Rows Connection::Query(const std::string& sql) {
  const Result result = Checked(PQexec(connection_.get(), sql.c_str()));
  Rows rows(PQntuples(result.get()));
  for (int row = 0; row < PQntuples(result.get()); ++row) {
    for (int column = 0; column < PQnfields(result.get()); ++column) {
      const bool is_null = PQgetisnull(result.get(), row, column) != 0;
      rows[row].emplace_back(is_null ? "\\N" : PQgetvalue(result.get(), row, column));
    }
  }
  return rows;
}

std::string Connection::Value(const std::string& sql) {
  const Rows rows = Query(sql);
  if (rows.empty()) throw std::runtime_error("no row from: " + sql);
  return rows.front().at(0);
}

void Connection::FinishCopy() {
  while (PGresult* result = PQgetResult(connection_.get())) Checked(result);
}

void Connection::CopyCsvIn(const std::string& table, FILE* csv, int64_t max_lines, char delimiter) {
  Execute(Sql("COPY %s FROM STDIN (FORMAT csv, DELIMITER %L)", {table, std::string(1, delimiter)}));
  std::vector<char> chunk(kCopyChunkBytes);
  while (max_lines > 0 && feof(csv) == 0) {
    size_t bytes = fread(chunk.data(), 1, chunk.size(), csv);
    if (ferror(csv) != 0) throw std::runtime_error("cannot read the rows of " + table);
    if (max_lines != kAllRows) bytes = TakeLines({chunk.data(), bytes}, max_lines);
    if (PQputCopyData(connection_.get(), chunk.data(), static_cast<int>(bytes)) != 1) Fail();
  }
  if (PQputCopyEnd(connection_.get(), nullptr) != 1) Fail();
  FinishCopy();
}

void Connection::CopyCsvIn(const std::string& table, const std::filesystem::path& csv,
                           int64_t max_lines, char delimiter) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(fopen(csv.c_str(), "r"), fclose);
  if (!file) throw std::runtime_error("cannot open " + csv.string());
  CopyCsvIn(table, file.get(), max_lines, delimiter);
}

void Connection::CopyCsvOut(const std::string& query, const std::filesystem::path& csv) {
  Execute(Sql("COPY (%s) TO STDOUT (FORMAT csv)", {query}));
  std::ofstream file(csv);
  char* line = nullptr;
  for (int bytes = 0; (bytes = PQgetCopyData(connection_.get(), &line, 0)) > 0; PQfreemem(line)) {
    file.write(line, bytes);
  }
  FinishCopy();
  if (!file.flush()) throw std::runtime_error("cannot write " + csv.string());
}

}  // namespace avq::bench
