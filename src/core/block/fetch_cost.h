// Works out from a block's directory what fetching a value costs, for the planner.
#ifndef AVQ_CORE_BLOCK_FETCH_COST_H
#define AVQ_CORE_BLOCK_FETCH_COST_H

#include "core/block/block.h"

namespace avq {

// As avq_block_fetch_cost.
AvqFetchCost FetchCostOf(const Block& block, uint32_t column);

}  // namespace avq

#endif
