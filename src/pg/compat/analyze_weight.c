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

/* A table that is analysed for its own sake has had its size taken just before the pass. */
static bool order_shows_weighing(Relation rel, bool in_pass) {
  static Oid announced = InvalidOid;
  bool has_own_lock = CheckRelationLockedByMe(rel, ShareUpdateExclusiveLock, false);
  bool was_announced = has_own_lock && announced == RelationGetRelid(rel);

  if (!in_pass) {
    if (has_own_lock) announced = RelationGetRelid(rel);
    return false;
  }
  announced = InvalidOid;
  return is_first_request(rel) && !was_announced;
}

bool analyze_is_weighing(Relation rel) {
  bool in_pass = strcmp(CurrentMemoryContext->name, "Analyze") == 0;

  if (!pgstat_track_activities || MyBEEntry == NULL) return order_shows_weighing(rel, in_pass);
  return in_pass && progress_shows_weighing();
}
