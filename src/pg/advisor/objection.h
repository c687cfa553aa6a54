/* The reasons for which avq_advise() leaves a locked heap or B-tree alone. Each may give NULL. */
#ifndef AVQ_OBJECTION_H
#define AVQ_OBJECTION_H

#include "utils/rel.h"

#include "pg/advisor/size_estimate.h"

/* Why its rows are not to be read. */
const char* objection_to_examining(Relation rel, int64 bytes);
/* Why converting it would fail, or lose something. */
const char* objection_to_definition(Relation rel);
/* Why converting it would not pay. */
const char* objection_to_gain(Relation rel, int64 bytes, const SizeEstimate* size);

#endif
