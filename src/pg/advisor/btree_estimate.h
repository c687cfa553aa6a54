/* The advisor's estimate for an index that exists. */
#ifndef AVQ_BTREE_ESTIMATE_H
#define AVQ_BTREE_ESTIMATE_H

#include "common/pg_prng.h"
#include "utils/rel.h"

#include "pg/advisor/size_estimate.h"

/* What a B-tree would take as an avq_btree, from stretches of its own leaves. */
SizeEstimate btree_estimate(Relation index, pg_prng_state* random);

#endif
