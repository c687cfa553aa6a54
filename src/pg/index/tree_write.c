#include "postgres.h"

#include "access/generic_xlog.h"
#include "access/xlog.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "storage/indexfsm.h"
#include "storage/lmgr.h"

#include "pg/compat/file_growth.h"
#include "pg/compat/wal_records.h"
#include "pg/index/tree_image.h"
#include "pg/index/tree_write.h"

#ifdef USE_ASSERT_CHECKING
/* A page that is being taken into use has no level yet. */
static bool parent_comes_first(const PageChange* changes, int count) {
  for (int i = 1; i < count; i++) {
    Page page = changes[i].at->page;

    if (!tree_page_is_free(page) &&
        trailer_of(page)->level + 1 != trailer_of(changes[0].at->page)->level)
      return false;
  }
  return true;
}
#endif

void tree_write(const PageChange* changes, int count) {
  Assert(count >= 1 && count <= MAX_GENERIC_XLOG_PAGES);
  Assert(parent_comes_first(changes, count));
  Assert(!RecoveryInProgress());

  GenericXLogState* record = GenericXLogStart(changes[0].at->tree->rel);

  for (const PageChange* change = changes; change < changes + count; change++) {
    Assert(buffer_is_locked_exclusively(change->at->buffer));
    Assert(change->at->block != ROOT_PAGE ||
           (change->image != NULL && !is_leaf_page(change->image)));

    bool is_new = tree_page_is_free(change->at->page);
    Page page =
        GenericXLogRegisterBuffer(record, change->at->buffer, is_new ? GENERIC_XLOG_FULL_IMAGE : 0);
    PageXLogRecPtr position = ((PageHeader)page)->pd_lsn;

    if (change->image != NULL)
      memcpy(page, change->image, BLCKSZ);
    else
      image_init(page, FREE_LEVEL);
    /* The old position decides whether this is the first change since a checkpoint. */
    ((PageHeader)page)->pd_lsn = position;
    image_seal(page);
  }
  GenericXLogFinish(record);
}

static PageFragment fragment_of(Page page, const void* start, Size length) {
  return (PageFragment){(const char*)start - page, length};
}

/* Comparing whole pages would take longer than the rest of an insert. */
static void log_inserted_item(const TreePage* leaf, int index) {
  Page page = leaf->page;
  PageHeader header = (PageHeader)page;
  PageFragment fragments[] = {
      fragment_of(page, &header->pd_lower, 2 * sizeof(LocationIndex)),
      fragment_of(page, PageGetItemId(page, index + 1),
                  (item_count(page) - index) * sizeof(ItemIdData)),
      fragment_of(page, page + header->pd_upper, tree_item_size(page, index)),
      fragment_of(page, trailer_of(page), sizeof(uint32))};

  wal_log_fragments(leaf->buffer, fragments, lengthof(fragments));
}

void tree_write_entry(const TreePage* leaf, int index, const IndexTupleData* tuple) {
  Assert(buffer_is_locked_exclusively(leaf->buffer) && is_leaf_page(leaf->page));
  Assert(index >= trailer_of(leaf->page)->run_count && index <= item_count(leaf->page));
  Assert(space_for_tuple(tuple) <= PageGetExactFreeSpace(leaf->page));

  START_CRIT_SECTION();
  if (!image_insert(leaf->page, index, 1, tuple, NULL, 0)) elog(PANIC, "a leaf has no room");
  image_seal(leaf->page);
  MarkBufferDirty(leaf->buffer);
  if (RelationNeedsWAL(leaf->tree->rel)) log_inserted_item(leaf, index);
  END_CRIT_SECTION();
}

bool tree_page_is_free(Page page) {
  return PageIsNew(page) ||
         (trailer_of(page)->level == FREE_LEVEL && tree_page_problem(page) == NULL);
}

static Buffer lock_if_free(Relation rel, BlockNumber block) {
  Buffer buffer = ReadBuffer(rel, block);

  if (ConditionalLockBuffer(buffer)) {
    if (tree_page_is_free(BufferGetPage(buffer))) return buffer;
    LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  }
  ReleaseBuffer(buffer);
  return InvalidBuffer;
}

static Buffer reuse_page(Relation rel) {
  Buffer buffer = InvalidBuffer;
  BlockNumber block;

  /* The map is only a hint, and after a crash it can name any page, or one beyond the end. */
  while (!BufferIsValid(buffer) && BlockNumberIsValid(block = GetFreeIndexPage(rel)))
    if (block < RelationGetNumberOfBlocks(rel)) buffer = lock_if_free(rel, block);
  return buffer;
}

bool tree_reserve_page(const Tree* tree) {
  Assert(no_page_is_locked() && tree->reserved != NULL && !BlockNumberIsValid(*tree->reserved));

  Buffer buffer = reuse_page(tree->rel);

  *tree->reserved =
      BufferIsValid(buffer) ? BufferGetBlockNumber(buffer) : file_try_add_page(tree->rel);
  if (BufferIsValid(buffer)) UnlockReleaseBuffer(buffer);
  return BlockNumberIsValid(*tree->reserved);
}

static Buffer take_reserved_page(const Tree* tree) {
  if (tree->reserved == NULL || !BlockNumberIsValid(*tree->reserved)) return InvalidBuffer;

  BlockNumber block = *tree->reserved;

  *tree->reserved = InvalidBlockNumber;
  return lock_if_free(tree->rel, block);
}

static Buffer add_page(Relation rel) {
  bool is_shared = !RELATION_IS_LOCAL(rel);

  if (is_shared) LockRelationForExtension(rel, ExclusiveLock);
  Buffer buffer = ReadBufferExtended(rel, MAIN_FORKNUM, P_NEW, RBM_ZERO_AND_LOCK, NULL);
  if (is_shared) UnlockRelationForExtension(rel, ExclusiveLock);
  return buffer;
}

TreePage tree_take_page(const Tree* tree) {
  Buffer buffer = take_reserved_page(tree);

  if (!BufferIsValid(buffer)) buffer = reuse_page(tree->rel);
  if (!BufferIsValid(buffer)) buffer = add_page(tree->rel);
  Assert(buffer_is_locked_exclusively(buffer) && tree_page_is_free(BufferGetPage(buffer)));
  return (TreePage){tree, buffer, BufferGetBlockNumber(buffer), BufferGetPage(buffer)};
}
