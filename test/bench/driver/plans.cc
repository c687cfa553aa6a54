#include "bench/driver/plans.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bench/driver/checks.h"

namespace avq::bench {
namespace {

// More tries will not make the best plan of one that is so many times slower than the chosen one.
constexpr double kHopeless = 3;

const Strings kScanSettings = {kPlainScan.setting, kIndexScan.setting, kBitmapScan.setting,
                               "avq.enable_scan"};
// avq's own scan needs enable_seqscan too. Its setting stays on where it can, so that the forced
// plans take as long to make as the chosen one.
const std::vector<Strings> kForcedPlans = {{kPlainScan.setting, "avq.enable_scan"},
                                           {kPlainScan.setting},
                                           {kIndexScan.setting, "avq.enable_scan"},
                                           {kBitmapScan.setting, "avq.enable_scan"}};

}  // namespace

void AllowOnly(Connection& connection, const Strings& allowed) {
  for (const std::string& setting : kScanSettings)
    connection.Execute(Sql("SET %I = %s", {setting, Contains(allowed, setting) ? "on" : "off"}));
}

Connection ConnectForPlan(const Engine& engine, const ScanKind& kind) {
  Connection connection = ConnectToSchema(engine.Schema());
  AllowOnly(connection, {kind.setting});
  return connection;
}

Strings Explain(Connection& connection, const std::string& options, const std::string& sql) {
  Strings lines;
  for (const Strings& row : connection.Query(Sql("EXPLAIN (%s) %s", {options, sql})))
    lines.push_back(row.at(0));
  return lines;
}

void CheckPlanHas(const Strings& plan, const std::string& text) {
  if (Join(plan, "\n").find(text) == std::string::npos)
    throw std::runtime_error("the plan has no \"" + text + "\"");
}

Choice TimeChoice(Connection& connection, const std::string& sql, int64_t repeats) {
  AllowOnly(connection, kScanSettings);
  Choice choice{TimeQuery(connection, sql, repeats), INFINITY};
  for (const Strings& allowed : kForcedPlans) {
    AllowOnly(connection, allowed);
    TimedAnswer forced = TimeQuery(connection, sql, 1);
    if (forced.seconds < kHopeless * choice.chosen.seconds)
      forced = TimeQuery(connection, sql, repeats);
    CheckAnswer(sql, choice.chosen.rows, forced.rows, Match::kExact);
    choice.best_forced_seconds = std::min(choice.best_forced_seconds, forced.seconds);
  }
  return choice;
}

}  // namespace avq::bench
