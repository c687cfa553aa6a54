#include <algorithm>
#include <stdexcept>

#include "bench/driver/checks.h"
#include "bench/driver/process.h"
#include "bench/driver/twins.h"

namespace avq::bench {
namespace {

std::string Pgbench(const Engine& engine, const Strings& arguments) {
  Strings command = {
      "env",
      Sql("PGOPTIONS=-c search_path=%I -c default_table_access_method=%s -c synchronous_commit=off",
          {engine.Schema(), engine.name}),
      "pgbench"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return RunProgram(command);
}

double Rate(const Engine& engine, int64_t seconds, Strings arguments) {
  arguments.insert(arguments.end(), {"--no-vacuum", "--time=" + std::to_string(seconds)});
  const std::string output = Pgbench(engine, arguments);
  const std::string label = "tps = ";
  const size_t at = output.find(label);
  if (at == std::string::npos) throw std::runtime_error("pgbench gave no rate: " + output);
  return std::stod(output.substr(at + label.size()));
}

// Every transaction adds one amount to an account, a teller, a branch and the history.
void CheckBalances(Connection& connection) {
  const Strings sums = connection
                           .Query(R"(
      SELECT (SELECT sum("abalance") FROM "pgbench_accounts"),
             (SELECT sum("tbalance") FROM "pgbench_tellers"),
             (SELECT sum("bbalance") FROM "pgbench_branches"),
             (SELECT sum("delta") FROM "pgbench_history"))")
                           .at(0);
  if (sums != Strings(sums.size(), sums.front())) {
    throw std::runtime_error("the balances differ: " + Join(sums, ", "));
  }
}

void RecordIfBest(const Bench& bench, const std::string& item, const Engine& engine, double rate) {
  const double best = bench.report.Find(kPgbenchRate, item, engine).value_or(0);
  bench.report.Record(kPgbenchRate, item, engine, std::max(best, rate));
}

// TPC-B thaws the pages that it touches, so each round starts from new tables.
void RunRound(const Bench& bench, const Engine& engine) {
  const int64_t seconds = bench.options.pgbench_seconds;
  ResetSchema(engine.Schema());
  Pgbench(engine,
          {"--initialize", "--quiet", "--scale=" + std::to_string(bench.options.pgbench_scale)});
  Connection connection = ConnectToSchema(engine.Schema());
  const auto start_on_packed_rows = [&] {
    if (engine.IsAvq()) CheckPacked(connection, "pgbench_accounts");
    connection.Execute("CHECKPOINT");
  };

  const Strings select_only = {"--select-only", "--protocol=prepared"};
  const int64_t warm_up_seconds = std::max<int64_t>(1, seconds / 4);
  Prewarm(connection, "pgbench_accounts", "aid");
  Rate(engine, warm_up_seconds, select_only);
  start_on_packed_rows();
  RecordIfBest(bench, "-S -M prepared", engine, Rate(engine, seconds, select_only));

  start_on_packed_rows();
  const double rate = Rate(engine, seconds, {"--builtin=tpcb-like"});
  CheckBalances(connection);
  RecordIfBest(bench, "TPC-B, synchronous_commit=off", engine, rate);
}

}  // namespace

void RunPgbench(const Bench& bench) {
  // The engines take turns, so that a slow spell of the machine falls on both.
  for (int64_t round = 1; round <= bench.options.repeats; ++round) {
    for (const Engine& engine : bench.EnginesWithoutPeers()) {
      bench.report.Attempt("pgbench: round " + std::to_string(round), engine,
                           [&] { RunRound(bench, engine); });
    }
  }
}

}  // namespace avq::bench
