#include "postgres.h"

#include "commands/progress.h"
#include "storage/lmgr.h"
#include "utils/backend_status.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "pg/compat/analyze_weight.h"

/* The tables whose sizes the current pass of ANALYZE has asked for, in that pass's memory. */
static List* asked_for = NIL;

static void forget_pass(void* argument) { asked_for = NIL; }

static bool is_first_request(Relation rel) {
  if (list_member_oid(asked_for, RelationGetRelid(rel))) return false;
  if (asked_for == NIL) {
    MemoryContextCallback* at_end = palloc0(sizeof(MemoryContextCallback));

    at_end->func = forget_pass;
    MemoryContextRegisterResetCallback(CurrentMemoryContext, at_end);
  }
  asked_for = lappend_oid(asked_for, RelationGetRelid(rel));
  return true;
}

/* The children are counted once they have all been weighed. */
static bool progress_shows_weighing(void) {
  return MyBEEntry->st_progress_command == PROGRESS_COMMAND_ANALYZE &&
         MyBEEntry->st_progress_param[PROGRESS_ANALYZE_PHASE] ==
             PROGRESS_ANALYZE_PHASE_ACQUIRE_SAMPLE_ROWS_INH &&
         MyBEEntry->st_progress_param[PROGRESS_ANALYZE_CHILD_TABLES_TOTAL] == 0;
}

bool analyze_is_weighing(Relation rel) {
  if (strcmp(CurrentMemoryContext->name, "Analyze") != 0) return false;
  if (pgstat_track_activities && MyBEEntry != NULL) return progress_shows_weighing();
  /* A table that is analysed for its own sake has the stronger lock. */
  return !CheckRelationLockedByMe(rel, ShareUpdateExclusiveLock, false) && is_first_request(rel);
}
