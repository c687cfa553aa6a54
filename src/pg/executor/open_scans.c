#include "postgres.h"

#include "pg/executor/open_scans.h"

static dlist_head open_scans = DLIST_STATIC_INIT(open_scans);

static void on_delete(void* scan) { open_scan_remove(scan); }

void open_scan_init(OpenScan* scan, PlanState* plan, void (*close)(PlanState* plan)) {
  *scan = (OpenScan){.plan = plan, .close = close, .on_delete = {.func = on_delete, .arg = scan}};
  MemoryContextRegisterResetCallback(CurrentMemoryContext, &scan->on_delete);
}

void open_scan_add(OpenScan* scan) {
  dlist_mutable_iter walk;

  Assert(!scan->is_listed);
  dlist_foreach_modify (walk, &open_scans) {
    OpenScan* other = dlist_container(OpenScan, link, walk.cur);

    if (other->plan->state == scan->plan->state && other->plan->chgParam != NULL)
      other->close(other->plan);
  }
  dlist_push_head(&open_scans, &scan->link);
  scan->is_listed = true;
}

void open_scan_remove(OpenScan* scan) {
  if (scan->is_listed) dlist_delete(&scan->link);
  scan->is_listed = false;
}
