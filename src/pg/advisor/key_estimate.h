/* The advisor's estimate for an index that does not exist yet. */
#ifndef AVQ_KEY_ESTIMATE_H
#define AVQ_KEY_ESTIMATE_H

#include "common/pg_prng.h"
#include "utils/rel.h"

#include "pg/advisor/size_estimate.h"

/* What an index on these columns of one table would take. docs/advisor.md describes the method. */
SizeEstimate key_estimate(Relation table, TupleDesc columns, pg_prng_state* random);

#endif
