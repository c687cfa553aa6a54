/* What the primary must tell its standbys, and hear from them, to keep their queries right. */
#ifndef AVQ_STANDBY_H
#define AVQ_STANDBY_H

#include "utils/rel.h"

/*
 * Raises a recovery conflict for standby snapshots that do not see `newest` as finished. Call
 * before freezing rows, or removing index entries, that such a snapshot would judge otherwise.
 */
void standbys_require_newer_than(Relation rel, TransactionId newest);

/* The oldest xmin that standbys report by hot_standby_feedback, or an invalid one if none does. */
TransactionId standbys_oldest_snapshot(void);

#endif
