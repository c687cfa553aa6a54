// Says how a block's columns are coded and what they cost, for avq_column_stats.
#ifndef AVQ_CORE_BLOCK_DESCRIBE_H
#define AVQ_CORE_BLOCK_DESCRIBE_H

#include "core/block/block.h"

namespace avq {

// A report for each of the table's columns, from the directory alone.
std::vector<AvqColumnReport> DescribeColumns(const Block& block);

}  // namespace avq

#endif
