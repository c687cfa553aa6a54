/*
 * Inserts into a unique index. The search for rivals and the insert happen under one lock on the
 * key's leaf. For the rare key that a separator cuts through, they happen under the spanning lock.
 */
#ifndef AVQ_UNIQUE_H
#define AVQ_UNIQUE_H

#include "storage/lmgr.h"

#include "pg/index/tree_page.h"

/* Its holder can count on no separator between leaves being removed. Take it before any page. */
static inline void spanning_lock(Relation index) { LockPage(index, ROOT_PAGE, ExclusiveLock); }
static inline void spanning_unlock(Relation index) { UnlockPage(index, ROOT_PAGE, ExclusiveLock); }

/* Waits for undecided rivals, and raises an error if one is alive. */
void insert_unique(const Tree* tree, Relation table, const IndexTupleData* tuple,
                   const Probe* probe);

#endif
