#include "postgres.h"

#include "access/xact.h"

#include "pg/compat/server.h"
#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/damage.h"
#include "pg/storage/page.h"

void damage_in_map(Relation rel, BlockNumber physical) {
  ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
          errmsg("the page map of table \"%s\" is damaged at page %u", RelationGetRelationName(rel),
                 physical),
          errtable(rel));
}

void damage_rule_out_in_map(Relation rel, Buffer buffer) {
  static Buffer last_buffer = InvalidBuffer;
  static uint32 last_checksum = 0;
  Page page = BufferGetPage(buffer);

  Assert(buffer_is_locked(buffer));
  if (buffer == last_buffer && page_stamp(page)->checksum == last_checksum) return;
  if (!page_is_intact(page)) damage_in_map(rel, BufferGetBlockNumber(buffer));
  last_buffer = buffer;
  last_checksum = page_stamp(page)->checksum;
}

/* A scan meets a block once for each of its logical pages. */
static bool just_warned(Relation rel, BlockNumber head) {
  static Oid last_table = InvalidOid;
  static BlockNumber last_head = InvalidBlockNumber;
  static TimestampTz last_statement = 0;
  bool repeated = last_table == RelationGetRelid(rel) && last_head == head &&
                  last_statement == GetCurrentStatementStartTimestamp();

  last_table = RelationGetRelid(rel);
  last_head = head;
  last_statement = GetCurrentStatementStartTimestamp();
  return repeated;
}

void damage_in_block(Relation rel, BlockNumber head, const char* reason, bool may_skip) {
  if (!may_skip || !settings.skip_damaged_blocks) {
    ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
            errmsg("block %u of table \"%s\" is damaged: %s", head, RelationGetRelationName(rel),
                   reason),
            errhint("avq_check() lists the damage. With avq.skip_damaged_blocks, a superuser can "
                    "copy out the other rows."),
            errtable(rel));
  }
  if (!just_warned(rel, head)) {
    ereport(WARNING, errcode(ERRCODE_DATA_CORRUPTED),
            errmsg("skipping damaged block %u of table \"%s\": %s", head,
                   RelationGetRelationName(rel), reason));
  }
}

/* RBM_ZERO_ON_ERROR would leave an empty page in the buffers, for an insert to overwrite. */
static bool server_would_refuse(Relation rel, BlockNumber physical) {
  DiskPage page;

  if (physical >= RelationGetNumberOfBlocks(rel)) return true;

  /* A page that was refused keeps its buffer, so finding one is not enough. */
  Buffer recent = PrefetchBuffer(rel, MAIN_FORKNUM, physical).recent_buffer;
  if (BufferIsValid(recent) &&
      ReadRecentBuffer(file_name_of(rel), MAIN_FORKNUM, physical, recent)) {
    ReleaseBuffer(recent);
    return false;
  }
  smgrread(RelationGetSmgr(rel), MAIN_FORKNUM, physical, page.data);
  return !page_passes_verification(page.data, physical);
}

Buffer damage_tolerant_read(Relation rel, BlockNumber physical, BufferAccessStrategy strategy) {
  if (settings.skip_damaged_blocks && server_would_refuse(rel, physical)) return InvalidBuffer;
  return ReadBufferExtended(rel, MAIN_FORKNUM, physical, RBM_NORMAL, strategy);
}
