// Makes an aggregate's results from the totals of its groups. It computes a result only for the
// rows that are read, so the top ten of a million groups cost ten divisions.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_FINISHER_H
#define AVQ_CORE_ENGINE_AGGREGATE_FINISHER_H

#include "core/avq_aggregate.h"
#include "core/engine/operator.h"

namespace avq::engine {

// Its numbers are columns of the totals.
struct Result {
  enum Kind : uint8_t {
    kTotal,
    kCount,          // rows less nulls
    kTotalOrNull,    // NULL if that count is 0
    kExactAverage,   // the total over that count
    kFloatAverage,   // from moments
    kFromState,      // the server's result for the total
    kFromExactSums,  // the server's, for the count, the total and the squares
    kBySet,          // the total is the number of a grouping set
  };

  Kind kind;
  Type type;
  uint32_t total = 0;
  uint32_t rows = 0;
  uint32_t nulls = 0;
  uint32_t squares = 0;
  const AvqAggregateCall* call = nullptr;
};

std::unique_ptr<Operator> MakeFinisher(std::vector<Result> results);

// Returns false for NULL, and otherwise a copy in the vector's arena.
bool FinishInServer(void* server, uint32_t group, const Datum* totals, Vector& owner,
                    Datum& result);

}  // namespace avq::engine

#endif
