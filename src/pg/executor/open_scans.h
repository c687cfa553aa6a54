/*
 * The scans that have started and not ended, each of which holds a block.
 *
 * A subquery that stops early leaves its scan open. When its parameters change, the server only
 * marks the scan for a restart, which never comes if the partition is pruned from then on. So each
 * scan that starts closes the marked ones, or a statement could hold a block of every partition.
 */
#ifndef AVQ_OPEN_SCANS_H
#define AVQ_OPEN_SCANS_H

#include "lib/ilist.h"
#include "nodes/execnodes.h"

typedef struct OpenScan {
  PlanState* plan;
  void (*close)(PlanState* plan); /* must call open_scan_remove */
  bool is_listed;
  dlist_node link;
  MemoryContextCallback on_delete;
} OpenScan;

/* `scan` is in the current memory context, whose deletion removes it. */
void open_scan_init(OpenScan* scan, PlanState* plan, void (*close)(PlanState* plan));
void open_scan_add(OpenScan* scan);
void open_scan_remove(OpenScan* scan);

#endif
