#ifndef AVQ_BENCH_DRIVER_CHECKS_H_
#define AVQ_BENCH_DRIVER_CHECKS_H_

#include <string>

#include "bench/driver/connection.h"

namespace avq::bench {

// The count of a relation's rows and the sum of their texts' 64-bit hashes, so independent of their
// order. `relation` is SQL text: a name, or a query in parentheses.
std::string Fingerprint(Connection& connection, const std::string& relation);

// Each of these throws if its check fails.

void CheckRows(Connection& connection, const std::string& table, const std::string& fingerprint);

// Nearly all rows of an avq table must be in blocks, or a figure would be the heap's in disguise.
void CheckPacked(Connection& connection, const std::string& table);

enum class Match {
  kExact,
  // For another database, which does not pad char(n), and averages in floating point.
  kApproximate,
  // For a table in another order, on which sums of floats round differently.
  kReordered,
};

// The order of the rows counts only if `sql` has an ORDER BY.
void CheckAnswer(const std::string& sql, Rows expected, Rows actual, Match match);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_CHECKS_H_
