#include "postgres.h"

#include "access/xlog.h"
#include "storage/proc.h"
#include "storage/procarray.h"

#include "pg/compat/wal_records.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/standby.h"

void standbys_require_newer_than(Relation rel, TransactionId newest) {
  if (!TransactionIdIsNormal(newest) || !RelationNeedsWAL(rel) || !XLogStandbyInfoActive()) return;

  FullTransactionId next = ReadNextFullTransactionId();
  uint32 age = XidFromFullTransactionId(next) - newest;

  wal_log_snapshot_conflict(rel, FullTransactionIdFromU64(next.value - age));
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
