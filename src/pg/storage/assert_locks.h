/* What this process holds, for use in Assert. A temporary table's buffers have no locks. */
#ifndef AVQ_ASSERT_LOCKS_H
#define AVQ_ASSERT_LOCKS_H

#include "miscadmin.h"
#include "storage/buf_internals.h"
#include "storage/lmgr.h"
#include "utils/rel.h"

static inline LWLock* content_lock_of(Buffer buffer) {
  return BufferDescriptorGetContentLock(GetBufferDescriptor(buffer - 1));
}

static inline bool buffer_is_locked(Buffer buffer) {
  return BufferIsLocal(buffer) || LWLockHeldByMe(content_lock_of(buffer));
}

static inline bool buffer_is_locked_exclusively(Buffer buffer) {
  return BufferIsLocal(buffer) || LWLockHeldByMeInMode(content_lock_of(buffer), LW_EXCLUSIVE);
}

static inline bool buffer_is_unlocked(Buffer buffer) {
  return BufferIsLocal(buffer) || !LWLockHeldByMe(content_lock_of(buffer));
}

/* Every page lock holds interrupts off. */
static inline bool no_page_is_locked(void) { return InterruptHoldoffCount == 0; }

/* Whether nobody else can be packing the table, or moving or freeing its pages. */
static inline bool has_vacuum_lock(Relation rel) {
  return CheckRelationLockedByMe(rel, ShareUpdateExclusiveLock, true);
}

#endif
