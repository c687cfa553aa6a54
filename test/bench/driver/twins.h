// For sections that generate their own tables: the rows go into the source schema once, and each
// engine gets a copy, its twin. The source gives the right answers.
#ifndef AVQ_BENCH_DRIVER_TWINS_H_
#define AVQ_BENCH_DRIVER_TWINS_H_

#include <string>
#include <vector>

#include "bench/driver/sections.h"

namespace avq::bench {

struct TwinTable {
  std::string name;
  // The query that generates the rows. Its column "id" counts up from 1, and gets a B-tree.
  std::string rows;
  // More indexes, each as the text after CREATE INDEX ON table.
  Strings indexes = {};
};

// Replaces what the schemas hold. Returns the engines whose twin is loaded, checked and analyzed.
std::vector<Engine> LoadTwins(const Bench& bench, const TwinTable& table);

// Log lines of about 270 bytes in a heap: "id", "at", a uuid "trace", a text "message" and a jsonb
// "body". Nearly all values of the last three are distinct.
std::string EventRows(int64_t count);

// SQL for a number from 0 to `range` - 1 that looks random, given an integer expression.
std::string Scattered(const std::string& number, int64_t range);

// A relation, as SQL text, of `count` rows that are fetched one by one with random ids. `columns`
// is a select list, in which the table is "t". Each `draw` has other ids.
std::string RandomRows(const std::string& table, int64_t rows, const std::string& columns,
                       int64_t count, int64_t draw);

// Brings a table and the index on `key` into shared buffers, as a plain scan of a large one does
// not.
void Prewarm(Connection& connection, const std::string& table, const std::string& key);

// False if the server does not have it.
bool TryExtension(const std::string& name);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_TWINS_H_
