// Shares work among the processes of a parallel plan. Each deals its rows out to partitions, waits
// for the others, and then takes whole partitions, with the rows that all have put there.
#ifndef AVQ_CORE_ENGINE_SPILL_EXCHANGE_H
#define AVQ_CORE_ENGINE_SPILL_EXCHANGE_H

#include "core/engine/spill/partitions.h"

namespace avq::engine {

// Runs one of `make`'s operators, whose columns are `output`, on each partition that it takes.
// All processes must have the same memory, since the number of partitions follows from it.
std::unique_ptr<Operator> MakeExchange(Types input, std::span<const AvqKey> keys, Types output,
                                       const AvqExchange& exchange, size_t memory,
                                       PartitionRunner::MakeOperator make);

}  // namespace avq::engine

#endif
