#include "postgres.h"

#include "common/pg_prng.h"
#include "storage/lmgr.h"
#include "storage/smgr.h"
#include "utils/memutils.h"

#include "pg/compat/server.h"
#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/damage.h"
#include "pg/storage/meta.h"
#include "pg/storage/table_lock.h"

/* The relcache drops rd_amcache whenever the table may have a new file. */
static void remember_existence(Relation rel) {
  rel->rd_amcache = MemoryContextAlloc(CacheMemoryContext, 1);
}

void meta_forget(Relation rel) {
  if (rel->rd_amcache != NULL) pfree(rel->rd_amcache);
  rel->rd_amcache = NULL;
}

FileOwner meta_file_owner(Relation rel) {
  BlockNumber pages = smgrnblocks(RelationGetSmgr(rel), MAIN_FORKNUM);

  if (pages == 0) return FILE_OF_ANY_METHOD;

  Buffer buffer = ReadBuffer(rel, META_PAGE);
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  /* A lone zero page is what a crash leaves if it comes before the metapage is logged. */
  bool blank = pages == 1 && PageIsNew(BufferGetPage(buffer));
  bool ours = page_kind(BufferGetPage(buffer)) == PAGE_META;
  UnlockReleaseBuffer(buffer);
  if (blank) return FILE_OF_ANY_METHOD;
  return ours ? FILE_OF_AVQ : FILE_OF_OTHER_METHOD;
}

/* A first page that is not ours counts, so that reading it reports the damage. */
bool meta_exists(Relation rel) {
  if (rel->rd_amcache == NULL && meta_file_owner(rel) != FILE_OF_ANY_METHOD)
    remember_existence(rel);
  return rel->rd_amcache != NULL;
}

static void write_first_meta(Relation rel, Buffer buffer) {
  GenericXLogState* record = GenericXLogStart(rel);
  Page page = GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE);
  Meta* meta = meta_of(page);

  page_init(page, PAGE_META, 0, 0);
  meta->format_version = TABLE_FORMAT_VERSION;
  /* Cached blocks go by their ids, which must not recur when a file is emptied or replaced. */
  meta->next_block_id = pg_prng_uint64(&pg_global_prng_state) >> 1;
  meta->counts.logical_end = meta->counts.lowest_unused = settings.debug_first_page;
  page_seal(page);
  XLogRecPtr end = GenericXLogFinish(record);

  /* The file must not outgrow a metapage that a crash can undo, unless the file goes with it. */
  if (RelationNeedsWAL(rel) && !file_is_from_this_transaction(rel)) XLogFlush(end);
}

void meta_ensure(Relation rel) {
  if (meta_exists(rel)) return;

  LockRelationForExtension(rel, ExclusiveLock);
  Buffer buffer = ReadBuffer(rel, RelationGetNumberOfBlocks(rel) == 0 ? P_NEW : META_PAGE);
  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
  if (PageIsNew(BufferGetPage(buffer))) write_first_meta(rel, buffer);
  UnlockReleaseBuffer(buffer);
  UnlockRelationForExtension(rel, ExclusiveLock);
  crash_point("metapage-written");
}

Buffer meta_lock(Relation rel, int mode) {
  Buffer buffer = ReadBuffer(rel, META_PAGE);
  Page page = BufferGetPage(buffer);

  LockBuffer(buffer, mode);
  if (unlikely(page_kind(page) != PAGE_META)) damage_in_map(rel, META_PAGE);
  if (unlikely(meta_of(page)->format_version != TABLE_FORMAT_VERSION)) {
    if (!page_is_intact(page)) damage_in_map(rel, META_PAGE);
    ereport(
        ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
        errmsg("table \"%s\" has format version %u, but this avq_am reads version %d",
               RelationGetRelationName(rel), meta_of(page)->format_version, TABLE_FORMAT_VERSION),
        errhint("Install a newer avq_am."));
  }
  return buffer;
}

static Buffer lock_verified(Relation rel, int mode) {
  Buffer buffer = meta_lock(rel, mode);

  if (!page_is_intact(BufferGetPage(buffer))) damage_in_map(rel, META_PAGE);
  return buffer;
}

TableCounts meta_counts(Relation rel) {
  if (!meta_exists(rel)) return (TableCounts){0};

  Buffer buffer = lock_verified(rel, BUFFER_LOCK_SHARE);
  TableCounts counts = meta_of(BufferGetPage(buffer))->counts;
  UnlockReleaseBuffer(buffer);
  return counts;
}

uint64 meta_next_block_id(Relation rel) {
  Buffer buffer = lock_verified(rel, BUFFER_LOCK_SHARE);
  uint64 id = meta_of(BufferGetPage(buffer))->next_block_id;

  UnlockReleaseBuffer(buffer);
  return id;
}

typedef struct MetaEdit {
  Buffer buffer;
  GenericXLogState* record;
  Page image;
} MetaEdit;

static Meta* begin_edit(MetaEdit* edit, Relation rel) {
  edit->buffer = lock_verified(rel, BUFFER_LOCK_EXCLUSIVE);
  edit->record = GenericXLogStart(rel);
  edit->image = GenericXLogRegisterBuffer(edit->record, edit->buffer, 0);
  return meta_of(edit->image);
}

static void finish_edit(MetaEdit* edit) {
  if (memcmp(edit->image, BufferGetPage(edit->buffer), BLCKSZ) == 0) {
    GenericXLogAbort(edit->record);
  } else {
    page_seal(edit->image);
    GenericXLogFinish(edit->record);
  }
  UnlockReleaseBuffer(edit->buffer);
}

uint64 meta_take_block_id(Relation rel) {
  MetaEdit edit;
  uint64 id = begin_edit(&edit, rel)->next_block_id++;

  finish_edit(&edit);
  return id;
}

void meta_set_logical_end(Relation rel, BlockNumber end) {
  MetaEdit edit;

  Assert(table_lock_is_held(rel, TABLE_LOCK_NUMBERING, ExclusiveLock));
  begin_edit(&edit, rel)->counts.logical_end = end;
  finish_edit(&edit);
}

TransactionId meta_exchange_last_vacuum(Relation rel, TransactionId xid) {
  MetaEdit edit;
  Meta* meta = begin_edit(&edit, rel);
  TransactionId previous = meta->last_vacuum_xid;

  meta->last_vacuum_xid = xid;
  finish_edit(&edit);
  return previous;
}

void meta_record_row_count(Relation rel, double rows) {
  if (!meta_exists(rel)) return;

  BlockNumber physical_pages = RelationGetNumberOfBlocks(rel);
  MetaEdit edit;
  TableCounts* counts = &begin_edit(&edit, rel)->counts;

  counts->counted_used_pages = counts->used_pages;
  counts->counted_physical_pages = physical_pages;
  counts->counted_rows = (float4)rows;
  finish_edit(&edit);
}

VacuumNotes meta_vacuum_notes(Relation rel) {
  Buffer buffer = lock_verified(rel, BUFFER_LOCK_SHARE);
  VacuumNotes notes = meta_of(BufferGetPage(buffer))->notes;

  UnlockReleaseBuffer(buffer);
  return notes;
}

void meta_set_vacuum_notes(Relation rel, VacuumNotes notes) {
  MetaEdit edit;

  Assert(has_vacuum_lock(rel));
  begin_edit(&edit, rel)->notes = notes;
  finish_edit(&edit);
}
