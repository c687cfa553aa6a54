/*
 * Short heavyweight locks on a table as a whole. They are tuple locks on the metapage, which has
 * no tuples. Hold no page lock while taking one.
 */
#ifndef AVQ_TABLE_LOCK_H
#define AVQ_TABLE_LOCK_H

#include "storage/lmgr.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/meta.h"

typedef enum TableLock {
  /* Loads share it from taking a block id to mapping the block, so VACUUM can wait them out. */
  TABLE_LOCK_LOADING = 1,
  /* Held to give out or take back logical numbers, and to drop map nodes. */
  TABLE_LOCK_NUMBERING = 2,
} TableLock;

static inline void table_lock(Relation rel, TableLock lock, LOCKMODE mode) {
  ItemPointerData tag;

  Assert(no_page_is_locked());
  ItemPointerSet(&tag, META_PAGE, lock);
  LockTuple(rel, &tag, mode);
}

static inline void table_unlock(Relation rel, TableLock lock, LOCKMODE mode) {
  ItemPointerData tag;

  ItemPointerSet(&tag, META_PAGE, lock);
  UnlockTuple(rel, &tag, mode);
}

static inline bool table_lock_is_held(Relation rel, TableLock lock, LOCKMODE mode) {
  LOCKTAG tag;

  SET_LOCKTAG_TUPLE(tag, rel->rd_lockInfo.lockRelId.dbId, rel->rd_lockInfo.lockRelId.relId,
                    META_PAGE, lock);
  return lock_is_held(&tag, mode);
}

#endif
