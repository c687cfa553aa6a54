#include "postgres.h"

#include <sys/statvfs.h>

#include "common/relpath.h"
#include "miscadmin.h"
#include "storage/fsm_internals.h"
#include "storage/lmgr.h"
#include "storage/smgr.h"
#include "utils/inval.h"
#include "utils/rel.h"

#include "pg/compat/file_growth.h"
#include "pg/compat/server.h"

static bool is_for_lack_of_room(const ErrorData* error) {
  return error->sqlerrcode == ERRCODE_DISK_FULL || error->saved_errno == EDQUOT ||
         error->saved_errno == EFBIG;
}

static void extend(Relation rel, ForkNumber fork, BlockNumber pages) {
  DiskPage zeros = {0};

  if (!smgrexists(RelationGetSmgr(rel), fork)) smgrcreate(RelationGetSmgr(rel), fork, false);
  for (BlockNumber end = smgrnblocks(RelationGetSmgr(rel), fork); end < pages; end++)
    smgrextend(RelationGetSmgr(rel), fork, end, zeros.data, false);
}

/* The storage manager holds no lock or buffer when it fails, so there is nothing to roll back. */
static bool try_extend(Relation rel, ForkNumber fork, BlockNumber pages) {
  MemoryContext caller = CurrentMemoryContext;
  volatile bool extended = true;

  Assert(InterruptHoldoffCount == 0);
  PG_TRY();
  { extend(rel, fork, pages); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(caller);

    ErrorData* error = CopyErrorData();
    if (!is_for_lack_of_room(error)) PG_RE_THROW();
    FreeErrorData(error);
    FlushErrorState();
    extended = false;
  }
  PG_END_TRY();
  return extended;
}

BlockNumber file_try_add_page(Relation rel) {
  LockRelationForExtension(rel, ExclusiveLock);

  BlockNumber end = smgrnblocks(RelationGetSmgr(rel), MAIN_FORKNUM);
  bool added = try_extend(rel, MAIN_FORKNUM, end + 1);

  UnlockRelationForExtension(rel, ExclusiveLock);
  return added ? end : InvalidBlockNumber;
}

/* Both maps take a page of zeros for one that says nothing yet. */
static bool try_cover(Relation rel, ForkNumber fork, BlockNumber page) {
  BlockNumber known = RelationGetSmgr(rel)->smgr_cached_nblocks[fork];

  if (BlockNumberIsValid(known) && page < known) return true;
  LockRelationForExtension(rel, ExclusiveLock);

  bool covered = try_extend(rel, fork, page + 1);

  UnlockRelationForExtension(rel, ExclusiveLock);
  return covered;
}

bool file_try_cover_free_space(Relation rel, BlockNumber physical) {
  BlockNumber leaf = physical / SlotsPerFSMPage;

  /* The map is a tree of three levels, each page stored ahead of those below it. */
  return try_cover(rel, FSM_FORKNUM, 2 + leaf + leaf / SlotsPerFSMPage);
}

bool file_try_cover_visibility(Relation rel, uint32 page_of_bits) {
  BlockNumber known = RelationGetSmgr(rel)->smgr_cached_nblocks[VISIBILITYMAP_FORKNUM];

  if (BlockNumberIsValid(known) && page_of_bits < known) return true;

  bool covered = try_cover(rel, VISIBILITYMAP_FORKNUM, page_of_bits);

  /* Readers of this map do not look for its end again unless they are told to. */
#if PG_VERSION_NUM >= 160000
  CacheInvalidateSmgr(RelationGetSmgr(rel)->smgr_rlocator);
#else
  CacheInvalidateSmgr(RelationGetSmgr(rel)->smgr_rnode);
#endif
  return covered;
}

bool file_system_is_nearly_full(Relation rel) {
  const uint64 ample_bytes = (uint64)256 * 1024 * 1024;
  Oid tablespace = rel->rd_rel->reltablespace;
  struct statvfs system;

  return statvfs(GetDatabasePath(MyDatabaseId,
                                 OidIsValid(tablespace) ? tablespace : MyDatabaseTableSpace),
                 &system) == 0 &&
         (uint64)system.f_bavail * system.f_frsize < ample_bytes;
}
