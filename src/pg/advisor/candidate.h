/*
 * A table or an index in avq_advise()'s scope. It is listed from the catalog without locks, and
 * then examined by itself, so that whatever goes wrong with one becomes its reason and spares the
 * rest.
 */
#ifndef AVQ_CANDIDATE_H
#define AVQ_CANDIDATE_H

#include "common/pg_prng.h"
#include "nodes/pg_list.h"

typedef struct Candidate {
  Oid id;
  char* name;          /* qualified */
  bool is_convertible; /* a heap or a B-tree; the others only count towards a budget */
  bool is_measured;
  int64 bytes; /* the catalog's last figure, until it is measured */
  bool is_estimated;
  int64 repacked_bytes;
  int64 estimated_bytes;
  /* Once it has been examined, a convertible one has exactly one of these. */
  char* objection;
  char* statement;
} Candidate;

/* Of a schema, or of all if that is NULL. A partitioned index stands for its partitions. */
List* candidates_in(const Oid* schema);

typedef struct Examiner {
  pg_prng_state random; /* each candidate starts from this */
  int lock_timeouts;
} Examiner;

void candidate_examine(Candidate* candidate, Examiner* examiner);

static inline int64 candidate_saving(const Candidate* candidate) {
  Assert(candidate->is_measured && candidate->is_estimated);
  return candidate->bytes - candidate->estimated_bytes;
}

#endif
