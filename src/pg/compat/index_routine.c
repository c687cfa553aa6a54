#include "postgres.h"

#include "access/nbtree.h"
#include "catalog/pg_am.h"
#include "utils/rel.h"

#include "pg/compat/index_routine.h"

void index_routine_complete(IndexAmRoutine* routine) {
#if PG_VERSION_NUM >= 160000
  /* Each row has an entry, so an update of a key cannot be HOT. */
  routine->amsummarizing = false;
#endif
#if PG_VERSION_NUM >= 170000
  routine->amcanbuildparallel = false;
  /* An insert keeps nothing but memory, which goes with the statement. */
  routine->aminsertcleanup = NULL;
#endif
#if PG_VERSION_NUM >= 180000
  /* These make it serve foreign keys, ON CONFLICT, partitioned tables and concurrent refreshes. */
  routine->amtranslatestrategy = bttranslatestrategy;
  routine->amtranslatecmptype = bttranslatecmptype;
  routine->amconsistentequality = true;
  routine->amconsistentordering = true;
  routine->amcanhash = false;
  /* Our cost function works the height out itself, as it must on older servers. */
  routine->amgettreeheight = NULL;
#endif
}

/*
 * The server's sort for index tuples works for any method with a B-tree's support functions, but
 * before version 18 it insists on the name.
 */
static Relation sortable_as_btree(Relation index) {
#if PG_VERSION_NUM >= 180000
  return index;
#else
  Relation forged = memcpy(palloc(sizeof(RelationData)), index, sizeof(RelationData));

  forged->rd_rel = memcpy(palloc(CLASS_TUPLE_SIZE), index->rd_rel, CLASS_TUPLE_SIZE);
  forged->rd_rel->relam = BTREE_AM_OID;
  return forged;
#endif
}

Tuplesortstate* index_sort_begin(Relation table, Relation index, bool unique, int kilobytes) {
  return tuplesort_begin_index_btree(table, sortable_as_btree(index), unique,
                                     index->rd_index->indnullsnotdistinct, kilobytes, NULL,
                                     TUPLESORT_NONE);
}
