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
  const auto time_with = [&](const Strings& allowed) {
    AllowOnly(connection, allowed);
    return TimeQuery(connection, sql, 1);
  };
  Choice choice{time_with(kScanSettings), INFINITY};
  std::vector<Strings> rivals;
  for (const Strings& allowed : kForcedPlans) {
    const TimedAnswer forced = time_with(allowed);
    CheckAnswer(sql, choice.chosen.rows, forced.rows, Match::kExact);
    choice.best_forced_seconds = std::min(choice.best_forced_seconds, forced.seconds);
    if (forced.seconds < kHopeless * choice.chosen.seconds) rivals.push_back(allowed);
  }
  // The plans take turns, so that a slow spell of the machine falls on all of them.
  for (int64_t run = 1; run < repeats; ++run) {
    choice.chosen.seconds = std::min(choice.chosen.seconds, time_with(kScanSettings).seconds);
    for (const Strings& allowed : rivals)
      choice.best_forced_seconds = std::min(choice.best_forced_seconds, time_with(allowed).seconds);
  }
  return choice;
}

}  // namespace avq::bench
