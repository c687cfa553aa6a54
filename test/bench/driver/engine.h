#ifndef AVQ_BENCH_DRIVER_ENGINE_H_
#define AVQ_BENCH_DRIVER_ENGINE_H_

#include <string>
#include <vector>

#include "bench/driver/connection.h"
#include "bench/driver/options.h"

namespace avq::bench {

// A way to store tables: a table access method of that name, or DuckDB.
struct Engine {
  std::string name;

  bool IsHeap() const { return name == "heap"; }
  bool IsAvq() const { return name == "avq"; }
  bool IsDuckDb() const { return name == "duckdb"; }
  bool IsPeer() const { return !IsHeap() && !IsAvq(); }

  // Each access method has its tables in a schema of its own, so one query text serves all.
  std::string Schema() const { return "on_" + name; }
};

// Holds the heap tables that are loaded from and compared with.
inline constexpr const char* kSourceSchema = "source";

// Creates the extensions, and returns the chosen ones of the engines that are present.
std::vector<Engine> FindEngines(const Options& options);

// A new backend that finds and creates tables in `schema`, with no parallel workers.
Connection ConnectToSchema(const std::string& schema);

// Leaves `schema` there and empty.
void ResetSchema(const std::string& schema);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_ENGINE_H_
