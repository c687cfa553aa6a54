// Works out from a block's directory what reading a column costs, for the planner.
#ifndef AVQ_CORE_BLOCK_COLUMN_COSTS_H
#define AVQ_CORE_BLOCK_COLUMN_COSTS_H

#include "core/block/block.h"

namespace avq {

// As avq_block_column_costs.
AvqColumnCosts CostsOf(const Block& block, uint32_t column);

}  // namespace avq

#endif
