#include "postgres.h"

#include "access/xact.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "pg/compat/server.h"
#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_cache.h"

/* With its dictionaries decoded, a block takes several times its stored size. */
enum { CACHE_PER_SCANNED_BYTE = 8 };

typedef struct CacheKey {
  uint64 id;
  Oid file;
  BlockNumber head_page;
} CacheKey;

typedef struct CacheEntry {
  CacheKey key;
  CachedBlock* block;
} CacheEntry;

static MemoryContext cache_context = NULL;
static HTAB* entries = NULL;
static dlist_head by_recency = DLIST_STATIC_INIT(by_recency);
static CachedBlock* latest = NULL; /* from block_cache_get */
static Size charged_total = 0;
static Size held_total = 0;     /* the opened memory of the blocks that are held */
static Size reserved_total = 0; /* for their readers */

/* A block grows while it is used, so it is measured when its reader moves on. */
static void charge(CachedBlock* block) {
  charged_total -= block->charged;
  block->charged = block_memory(block);
  charged_total += block->charged;
}

static Size budget(void) { return settings.block_cache_kb * (Size)1024; }

static void drop(CachedBlock* block) {
  CacheKey key = {block->id, block->file, block->head_page};

  Assert(block->holds == 0 && block != latest && block->charged <= charged_total);
  hash_search(entries, &key, HASH_REMOVE, NULL);
  dlist_delete(&block->recency);
  charged_total -= block->charged;
  block_destroy(block);
}

/* Drops the spent blocks, and then the oldest, until `wanted` more bytes are within the budget. */
static void evict(Size wanted) {
  for (dlist_node* node = by_recency.head.prev; node != &by_recency.head;) {
    CachedBlock* block = dlist_container(CachedBlock, recency, node);

    if (!block->spent && charged_total + reserved_total + wanted <= budget()) return;
    node = node->prev;
    if (block->holds == 0 && block != latest) drop(block);
  }
}

static void keep_to_budget(void) {
  evict(0);
  if (charged_total + reserved_total + block_spare_memory() > budget()) block_discard_spare();
}

static void forget_latest(void) {
  if (latest != NULL) charge(latest);
  latest = NULL;
}

static void on_transaction_event(XactEvent event, void* argument) {
  forget_latest();
  keep_to_budget();
}

static void create_cache(void) {
  cache_context = AllocSetContextCreate(TopMemoryContext, "avq blocks", ALLOCSET_DEFAULT_SIZES);

  HASHCTL control = {
      .keysize = sizeof(CacheKey), .entrysize = sizeof(CacheEntry), .hcxt = cache_context};
  entries = hash_create("avq blocks", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
  RegisterXactCallback(on_transaction_event, NULL);
}

static CachedBlock* admit(const CacheKey* key, Buffer head) {
  evict((block_head_of(BufferGetPage(head))->body_count + 1) * (Size)BLCKSZ);

  CachedBlock* block = block_create(cache_context, head);
  CacheEntry* entry = hash_search(entries, key, HASH_ENTER, NULL);

  block->file = key->file;
  entry->block = block;
  dlist_push_head(&by_recency, &block->recency);
  return block;
}

CachedBlock* block_cache_get(Relation rel, Buffer head) {
  Page page = BufferGetPage(head);
  CacheKey key = {page_stamp(page)->owner, file_number_of(rel), BufferGetBlockNumber(head)};

  Assert(buffer_is_locked(head));
  if (entries == NULL) create_cache();
  if (latest != NULL && latest->id == key.id && latest->file == key.file &&
      latest->head_page == key.head_page)
    return latest;
  forget_latest();

  CacheEntry* entry = hash_search(entries, &key, HASH_FIND, NULL);
  if (entry == NULL && !block_head_in_buffer_is_sound(head)) return NULL;
  latest = entry != NULL ? entry->block : admit(&key, head);
  latest->spent = false;
  dlist_move_head(&by_recency, &latest->recency);
  keep_to_budget();
  return latest;
}

/* A hold that reserves nothing stands for a slot that reads whole rows of the same block. */
static int64 memory_given_up(const BlockHold* hold) {
  if (hold == NULL) return 0;
  return (int64)(hold->block->opened_memory +
                 (hold->reserved > 0 ? hold->reserved : hold->block->rows_memory));
}

bool block_cache_may_hold(const CachedBlock* block, Size reader_memory,
                          const BlockHold* instead_of) {
  bool is_counted = block->holds > 0 && (instead_of == NULL || instead_of->block != block);
  int64 others = (int64)(held_total + reserved_total - (is_counted ? block->opened_memory : 0)) -
                 memory_given_up(instead_of);

  Assert(block->coded != NULL);
  return others <= 0 || others + block->opened_memory + reader_memory <= budget();
}

void block_cache_move_on(Relation rel, const BlockHold* hold, BlockNumber logical) {
  CachedBlock* block = hold != NULL ? hold->block : NULL;

  if (block == NULL || block->serves_fetches || block_surrounds(block, logical) ||
      RelationGetNumberOfBlocks(rel) * (Size)BLCKSZ <= budget() / CACHE_PER_SCANNED_BYTE)
    return;
  block->spent = true;
  dlist_move_tail(&by_recency, &block->recency);
}

static void let_go(BlockHold* hold) {
  CachedBlock* block = hold->block;

  if (block == NULL) return;
  Assert(block->holds > 0);
  reserved_total -= hold->reserved;
  hold->reserved = 0;
  hold->block = NULL;
  if (--block->holds > 0) return;
  held_total -= block->opened_memory;
  charge(block);
}

static void on_hold_deleted(void* argument) {
  BlockHold* hold = argument;

  if (hold->cursor != NULL) avq_cursor_destroy(hold->cursor);
  let_go(hold);
  keep_to_budget();
}

static BlockHold* create_hold(MemoryContext parent) {
  /* A callback cannot be withdrawn, so each hold has a context to itself. */
  MemoryContext context = AllocSetContextCreate(parent, "avq block hold", ALLOCSET_SMALL_SIZES);
  BlockHold* hold = MemoryContextAllocZero(context, sizeof(BlockHold));

  hold->context = context;
  hold->on_delete = (MemoryContextCallback){.func = on_hold_deleted, .arg = hold};
  MemoryContextRegisterResetCallback(context, &hold->on_delete);
  return hold;
}

void block_hold_for_reader(BlockHold** hold, MemoryContext parent, CachedBlock* block,
                           Size reader_memory) {
  if (*hold == NULL) *hold = create_hold(parent);
  if ((*hold)->block == block) return;

  Assert(block->coded != NULL);
  let_go(*hold);
  if (block->holds++ == 0) held_total += block->opened_memory;
  reserved_total += reader_memory;
  (*hold)->block = block;
  (*hold)->reserved = reader_memory;
  (*hold)->cursor_attached = false;
  keep_to_budget();
}

void block_hold_release(BlockHold** hold) {
  if (*hold != NULL) MemoryContextDelete((*hold)->context);
  *hold = NULL;
}
