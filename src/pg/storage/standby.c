#include "postgres.h"

#include "access/nbtxlog.h"
#include "access/xlog.h"
#include "access/xloginsert.h"
#include "storage/proc.h"
#include "storage/procarray.h"

#include "pg/storage/crash_point.h"
#include "pg/storage/standby.h"

/* Of the server's records that raise a snapshot conflict, this is the one that touches no page. */
void standbys_require_newer_than(Relation rel, TransactionId newest) {
  if (!TransactionIdIsNormal(newest) || !RelationNeedsWAL(rel) || !XLogStandbyInfoActive()) return;

  FullTransactionId next = ReadNextFullTransactionId();
  uint32 age = XidFromFullTransactionId(next) - newest;
  xl_btree_reuse_page record = {.node = rel->rd_node,
                                .latestRemovedFullXid = FullTransactionIdFromU64(next.value - age)};

  XLogBeginInsert();
  XLogRegisterData((char*)&record, SizeOfBtreeReusePage);
  XLogInsert(RM_BTREE_ID, XLOG_BTREE_REUSE_PAGE);
  crash_point("standbys-warned");
}

/* A standby without a slot has its xmin kept by its sender. A value just out of date does no harm.
 */
TransactionId standbys_oldest_snapshot(void) {
  TransactionId oldest;

  ProcArrayGetReplicationSlotXmin(&oldest, NULL);
  for (uint32 i = 0; i < ProcGlobal->allProcCount; i++) {
    const volatile PGPROC* process = &ProcGlobal->allProcs[i];
    TransactionId xmin = process->xmin;

    if (process->pid != 0 && (process->statusFlags & PROC_AFFECTS_ALL_HORIZONS) &&
        TransactionIdIsNormal(xmin))
      oldest = TransactionIdOlder(oldest, xmin);
  }
  return oldest;
}
