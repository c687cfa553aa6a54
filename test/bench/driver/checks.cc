#include "bench/driver/checks.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>

namespace avq::bench {
namespace {

constexpr double kLeastPackedShare = 0.99;
constexpr double kApproximateTolerance = 1e-13;
constexpr double kReorderedTolerance = 1e-9;

// NaN if the text is not a number.
double ToNumber(const std::string& text) {
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  return !text.empty() && *end == '\0' ? number : NAN;
}

bool NearlyEqual(const std::string& expected, const std::string& actual, double tolerance) {
  if (expected == actual) return true;
  const double number = ToNumber(expected);
  return expected.find('.') != std::string::npos &&
         std::abs(number - ToNumber(actual)) <= tolerance * std::abs(number);
}

void RemovePadding(Rows& rows) {
  for (Strings& row : rows) {
    for (std::string& value : row) value.erase(value.find_last_not_of(' ') + 1);
  }
}

bool RowsMatch(const Strings& expected, const Strings& actual, Match match) {
  if (match == Match::kExact) return expected == actual;
  const double tolerance = match == Match::kReordered ? kReorderedTolerance : kApproximateTolerance;
  return std::ranges::equal(expected, actual,
                            [&](const std::string& left, const std::string& right) {
                              return NearlyEqual(left, right, tolerance);
                            });
}

}  // namespace

std::string Fingerprint(Connection& connection, const std::string& relation) {
  const Rows rows = connection.Query(Sql(
      R"(SELECT count(*), sum(hashtextextended("row"::text, 0)) FROM %s AS "row")", {relation}));
  return Join(rows.at(0), " rows with digest ");
}

void CheckRows(Connection& connection, const std::string& table, const std::string& fingerprint) {
  const std::string actual = Fingerprint(connection, Sql("%I", {table}));
  if (actual != fingerprint) {
    throw std::runtime_error(table + " reads back " + actual + " instead of " + fingerprint);
  }
}

void CheckPacked(Connection& connection, const std::string& table) {
  const std::string quoted = Sql("%I", {table});
  const std::string rows = connection.Value("SELECT count(*) FROM " + quoted);
  const std::string packed =
      connection.Value(Sql(R"(SELECT "packed_rows" FROM "avq_stats"(%L))", {quoted}));
  if (std::stod(packed) < kLeastPackedShare * std::stod(rows)) {
    throw std::runtime_error("only " + packed + " of " + rows + " rows of " + table +
                             " are packed");
  }
}

void CheckAnswer(const std::string& sql, Rows expected, Rows actual, Match match) {
  if (expected.size() != actual.size()) {
    throw std::runtime_error("wrong answer: " + std::to_string(actual.size()) +
                             " rows instead of " + std::to_string(expected.size()));
  }
  for (Rows* rows : {&expected, &actual}) {
    if (match == Match::kApproximate) RemovePadding(*rows);
    if (sql.find("ORDER BY") == std::string::npos) std::sort(rows->begin(), rows->end());
  }
  for (size_t i = 0; i < expected.size(); ++i) {
    if (!RowsMatch(expected[i], actual[i], match)) {
      throw std::runtime_error("wrong answer: (" + Join(actual[i], ", ") + ") instead of (" +
                               Join(expected[i], ", ") + ")");
    }
  }
}

}  // namespace avq::bench
