/*
 * Inserts into a unique index. The search for rivals and the insert happen under one lock on the
 * key's leaf. For the rare key that a separator cuts through, they happen under the spanning lock.
 */
#ifndef AVQ_UNIQUE_H
#define AVQ_UNIQUE_H

#include "storage/lmgr.h"

#include "pg/compat/server.h"
#include "pg/index/tree_page.h"

static inline bool spanning_lock_is_held(Relation index) {
  LOCKTAG tag;

  SET_LOCKTAG_PAGE(tag, index->rd_lockInfo.lockRelId.dbId, RelationGetRelid(index), ROOT_PAGE);
  return lock_is_held(&tag, ExclusiveLock);
}

/* Its holder can count on no separator between leaves being removed. Take it before any page. */
static inline void spanning_lock(Relation index) {
  Assert(no_page_is_locked() && !spanning_lock_is_held(index));
  LockPage(index, ROOT_PAGE, ExclusiveLock);
}

static inline void spanning_unlock(Relation index) { UnlockPage(index, ROOT_PAGE, ExclusiveLock); }

/*
 * Waits for undecided rivals, and raises an error if one is alive. A speculative insert, for ON
 * CONFLICT, goes ahead at once instead, and returns whether it met no rival.
 */
bool insert_unique(const Tree* tree, Relation table, const IndexTupleData* tuple,
                   const Probe* probe, bool is_speculative);

#endif
