// Times each suite's queries on the heap, avq and DuckDB: on one core, and with default settings.

#include <algorithm>
#include <cmath>
#include <iostream>

#include "bench/driver/sections.h"
#include "bench/driver/suite.h"

namespace avq::bench {
namespace {

const Engine kHeap{"heap"};
const Engine kAvq{"avq"};
const Engine kDuckDb{"duckdb"};

// Added to each time in a mean, so that the shortest queries do not decide it.
constexpr double kAddedSeconds = 1e-3;
// Less than this beyond the heap's time may be noise.
constexpr double kSlowerFactor = 1.25;
constexpr double kSlowerSeconds = 2e-3;
// A shorter query is hardly worth the start of a worker.
constexpr double kLongQuerySeconds = 0.2;

struct Mode {
  const char* name;
  const char* settings;
  bool is_parallel;
};

constexpr Mode kOneCore{"one core", R"(SET "work_mem" = '256MB'; SET "jit" = off)", false};
constexpr Mode kDefaults{"defaults",
                         R"(SELECT set_config("name", "boot_val", false) FROM "pg_settings"
                            WHERE "name" IN ('work_mem', 'jit', 'max_parallel_workers_per_gather'))",
                         true};

Connection Connect(const Engine& engine, const Mode& mode) {
  Connection connection = ConnectToSchema(engine.Schema());
  connection.Execute(mode.settings);
  return connection;
}

class SuiteRun {
 public:
  SuiteRun(const Bench& bench, const Suite& suite)
      : bench_(bench), report_(bench.report), suite_(suite), queries_(suite.Queries()) {
    std::erase_if(queries_, [&](const NamedQuery& query) {
      return !bench.options.queries.Includes(query.name);
    });
  }

  void Run() {
    if (queries_.empty() || !Load()) return;
    for (const Mode& mode : {kOneCore, kDefaults}) {
      for (const NamedQuery& query : queries_) {
        report_.Attempt(Item(query, mode), kAvq, [&] { TimeTwins(query, mode); });
        if (has_duckdb_)
          report_.Attempt(Item(query, mode), kDuckDb, [&] { TimeDuckDb(query, mode); });
      }
      RecordMean(mode, kHeap);
      RecordMean(mode, kDuckDb);
      RecordSlower(mode);
    }
  }

 private:
  std::string Item(const Mode& mode) const { return suite_.Name() + ", " + mode.name; }
  std::string Item(const NamedQuery& query) const { return suite_.Name() + "." + query.name; }
  std::string Item(const NamedQuery& query, const Mode& mode) const {
    return Item(query) + ", " + mode.name;
  }

  // NaN if the query failed.
  double Seconds(const NamedQuery& query, const Mode& mode, const Engine& engine) const {
    return report_.Find(kSuiteTime, Item(query, mode), engine).value_or(NAN);
  }

  bool Load() {
    const std::string step = suite_.Name() + ": load";
    if (!report_.Attempt(step, kHeap, [&] { suite_.LoadHeap(kHeap, bench_.options.max_rows); }) ||
        !report_.Attempt(step, kAvq, [&] { suite_.LoadCopy(kAvq, kHeap); }))
      return false;
    for (const Engine& engine : {kHeap, kAvq}) {
      report_.Record(
          kSize, suite_.Name(), engine,
          Connection().Number(Sql(
              R"(SELECT sum(pg_table_size("oid")) FROM "pg_class" WHERE "relnamespace" = %L::regnamespace AND "relkind" = 'r')",
              {engine.Schema()})));
    }
    has_duckdb_ = std::ranges::any_of(bench_.engines, &Engine::IsDuckDb) &&
                  report_.Attempt(step, kDuckDb, [&] { LoadDuckDb(); });
    return true;
  }

  void LoadDuckDb() const {
    const DuckDb duckdb(bench_.options);
    const double parquet_bytes = suite_.LoadDuckDb(duckdb, kHeap);
    report_.Record(kSize, suite_.Name(), kDuckDb, duckdb.FileBytes());
    report_.Record(kSize, suite_.Name() + " as Parquet", kDuckDb, parquet_bytes);
  }

  void TimeTwins(const NamedQuery& query, const Mode& mode) const {
    Connection heap = Connect(kHeap, mode);
    Connection avq = Connect(kAvq, mode);
    const TimedAnswer on_heap = TimeQuery(heap, query.sql, bench_.options.repeats);
    const TimedAnswer on_avq = TimeQuery(avq, query.sql, bench_.options.repeats);
    CheckSameAnswer(heap, avq, query.sql, on_heap.rows, on_avq.rows);
    report_.Record(kSuiteTime, Item(query, mode), kHeap, on_heap.seconds);
    report_.Record(kSuiteTime, Item(query, mode), kAvq, on_avq.seconds);
    if (mode.is_parallel || on_avq.seconds <= kLongQuerySeconds) return;

    avq.Execute(R"(SET "max_parallel_workers_per_gather" = 1)");
    const TimedAnswer shared = TimeQuery(avq, query.sql, bench_.options.repeats);
    CheckSameAnswer(heap, avq, query.sql, on_heap.rows, shared.rows);
    report_.Record(kSecondProcess, Item(query), kAvq, on_avq.seconds / shared.seconds);
  }

  void TimeDuckDb(const NamedQuery& query, const Mode& mode) const {
    Options options = bench_.options;
    options.parallel = mode.is_parallel;
    report_.Record(kSuiteTime, Item(query, mode), kDuckDb,
                   DuckDb(options).TimeQuery(query.sql).seconds);
  }

  // Only an engine that has a time for every query gets a mean.
  void RecordMean(const Mode& mode, const Engine& other) const {
    double sum_of_logs = 0;
    for (const NamedQuery& query : queries_) {
      sum_of_logs += std::log((Seconds(query, mode, other) + kAddedSeconds) /
                              (Seconds(query, mode, kAvq) + kAddedSeconds));
    }
    if (std::isnan(sum_of_logs)) return;
    report_.Record(kSuiteSpeed, Item(mode), other,
                   std::exp(sum_of_logs / static_cast<double>(queries_.size())));
  }

  void RecordSlower(const Mode& mode) const {
    Strings names;
    for (const NamedQuery& query : queries_) {
      if (Seconds(query, mode, kAvq) > kSlowerFactor * Seconds(query, mode, kHeap) + kSlowerSeconds)
        names.push_back(query.name);
    }
    report_.Record(kSuiteSlower, Item(mode), kAvq, static_cast<double>(names.size()));
    if (!names.empty())
      std::cout << Item(mode) << ": slower than the heap on " << Join(names, ", ") << '\n';
  }

  const Bench& bench_;
  Report& report_;
  const Suite& suite_;
  std::vector<NamedQuery> queries_;
  bool has_duckdb_ = false;
};

}  // namespace

void RunSuites(const Bench& bench) {
  if (bench.EnginesWithoutPeers().size() < 2) {
    std::cout << "Leaving out suites: it needs both heap and avq.\n";
    return;
  }
  for (const Suite& suite : FindSuites(bench.options)) {
    if (!bench.options.workloads.Includes(suite.Name())) continue;
    if (suite.Queries().empty()) {
      std::cout << "Leaving out " << suite.Name()
                << ": it has no queries. Those of hits come from HITS_QUERIES=file.\n";
    }
    SuiteRun(bench, suite).Run();
  }
}

}  // namespace avq::bench
