/* The arguments that the advisor's functions share. */
#ifndef AVQ_SUBJECT_H
#define AVQ_SUBJECT_H

#include "common/pg_prng.h"
#include "fmgr.h"
#include "utils/rel.h"

typedef enum SubjectKinds { TABLES_ONLY, TABLES_AND_BTREES } SubjectKinds;

/* Locks the first argument, after checking its kind and that the user may read all of it. */
Relation subject_open(FunctionCallInfo fcinfo, SubjectKinds kinds);
/* The advice for a whole database would run out of locks if they were kept. */
void subject_close(Relation rel);

/* The OIDs of the subject, or of its partitions that have storage. */
List* subject_parts(Relation rel);
/* Locks and opens one of those. NULL if it has been dropped. */
Relation subject_open_part(Oid part);

/* From the argument, or at random if that is NULL. */
pg_prng_state subject_random(FunctionCallInfo fcinfo, int seed_argument);

/* The columns that the argument names, or all if it is NULL or NO_ARGUMENT. */
enum { NO_ARGUMENT = -1 };
TupleDesc subject_columns(Relation rel, FunctionCallInfo fcinfo, int argument);
/* Those columns' numbers in a part. */
AttrNumber* subject_column_numbers(Relation part, TupleDesc columns);

#endif
