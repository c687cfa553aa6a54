#include "bench/driver/measure.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <stdexcept>
#include <thread>

namespace avq::bench {
namespace {

constexpr std::chrono::milliseconds kSamplingInterval(2);

// The kernel's own high-water mark would include the shared buffers that the process has touched.
double PrivateBytes(int pid) {
  std::ifstream status("/proc/" + std::to_string(pid) + "/status");
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "RssAnon:" && status >> kibibytes) break;
  }
  return kibibytes * 1024;
}

}  // namespace

double SecondsFor(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

TimedAnswer TimeQuery(Connection& connection, const std::string& sql, int64_t repeats) {
  TimedAnswer answer{INFINITY, connection.Query(sql)};
  for (int64_t run = 0; run < repeats; ++run) {
    answer.seconds = std::min(answer.seconds, SecondsFor([&] { connection.Execute(sql); }));
  }
  return answer;
}

LoadCost MeasureWork(Connection& connection, const std::function<void(Connection&)>& work) {
  const int pid = connection.BackendPid();
  LoadCost cost{0, PrivateBytes(pid)};
  if (cost.peak_private_bytes == 0)
    throw std::runtime_error("cannot read the backend's memory in /proc");
  std::jthread sampler([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      std::this_thread::sleep_for(kSamplingInterval);
      cost.peak_private_bytes = std::max(cost.peak_private_bytes, PrivateBytes(pid));
    }
  });
  cost.seconds = SecondsFor([&] { work(connection); });
  sampler.request_stop();
  sampler.join();
  cost.peak_private_bytes = std::max(cost.peak_private_bytes, PrivateBytes(pid));
  return cost;
}

LoadCost MeasureLoad(const Engine& engine, int64_t repeats, const std::string& prepare,
                     const std::function<void(Connection&)>& load) {
  LoadCost result{INFINITY, 0};
  for (int64_t run = 0; run < repeats; ++run) {
    ConnectToSchema(engine.Schema()).Execute(prepare);
    Connection().Execute("CHECKPOINT");
    Connection connection = ConnectToSchema(engine.Schema());
    const LoadCost cost = MeasureWork(connection, load);
    result.seconds = std::min(result.seconds, cost.seconds);
    result.peak_private_bytes = std::max(result.peak_private_bytes, cost.peak_private_bytes);
  }
  return result;
}

double TableBytes(Connection& connection, const std::string& table) {
  return connection.Number(Sql("SELECT pg_table_size(%L)", {Sql("%I", {table})}));
}

}  // namespace avq::bench
