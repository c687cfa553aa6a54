#ifndef AVQ_BENCH_DRIVER_MEASURE_H_
#define AVQ_BENCH_DRIVER_MEASURE_H_

#include <cstdint>
#include <functional>
#include <string>

#include "bench/driver/connection.h"
#include "bench/driver/engine.h"

namespace avq::bench {

double SecondsFor(const std::function<void()>& work);

struct TimedAnswer {
  double seconds;
  Rows rows;
};

// The best of `repeats` runs that follow a warm-up.
TimedAnswer TimeQuery(Connection& connection, const std::string& sql, int64_t repeats);

struct LoadCost {
  double seconds;
  double peak_private_bytes;
};

LoadCost MeasureWork(Connection& connection, const std::function<void(Connection&)>& work);

// Runs `prepare`, which is SQL and is not measured, and then `load` in a new backend, `repeats`
// times. Returns the best time and the highest memory.
LoadCost MeasureLoad(const Engine& engine, int64_t repeats, const std::string& prepare,
                     const std::function<void(Connection&)>& load);

double TableBytes(Connection& connection, const std::string& table);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_MEASURE_H_
