/* The arguments that the advisor's functions share. */
#ifndef AVQ_SUBJECT_H
#define AVQ_SUBJECT_H

#include "common/pg_prng.h"
#include "fmgr.h"

#include "pg/inspect/inspect.h"

typedef enum SubjectKinds { TABLES_ONLY, TABLES_AND_BTREES } SubjectKinds;

/* Locks the first argument, after checking its kind and that the user may read all of it. */
Relation subject_open(FunctionCallInfo fcinfo, SubjectKinds kinds);
/* Locks and prepares one of its parts. NULL if it has been dropped. */
Relation subject_open_part(Oid part);

/* From the argument, or at random if that is NULL. */
pg_prng_state subject_random(FunctionCallInfo fcinfo, int seed_argument);

TupleDesc subject_all_columns(Relation rel);
/* The columns that the argument names, or all if it is NULL. */
TupleDesc subject_columns(Relation rel, FunctionCallInfo fcinfo, int argument);
/* Those columns' numbers in a part. */
AttrNumber* subject_column_numbers(Relation part, TupleDesc columns);

#endif
