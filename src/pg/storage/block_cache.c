#include "postgres.h"

#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "pg/settings.h"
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
static Size charged_total = 0;

static void create_cache(void) {
  cache_context = AllocSetContextCreate(TopMemoryContext, "avq blocks", ALLOCSET_DEFAULT_SIZES);

  HASHCTL control = {
      .keysize = sizeof(CacheKey), .entrysize = sizeof(CacheEntry), .hcxt = cache_context};
  entries = hash_create("avq blocks", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

/* A block grows while it is used, so it is charged when its reader moves on. */
static void charge(CachedBlock* block) {
  charged_total -= block->charged;
  block->charged = block_memory(block);
  charged_total += block->charged;
}

static Size budget(void) { return settings.block_cache_kb * (Size)1024; }

static void evict(const CachedBlock* spared) {
  dlist_node* node = by_recency.head.prev;

  while (node != &by_recency.head) {
    CachedBlock* block = dlist_container(CachedBlock, recency, node);
    CacheKey key = {block->id, block->file, block->head_page};

    if (!block->spent && charged_total <= budget()) return;
    node = node->prev;
    if (block->holds > 0 || block == spared) continue;
    hash_search(entries, &key, HASH_REMOVE, NULL);
    dlist_delete(&block->recency);
    charged_total -= block->charged;
    block_destroy(block);
  }
}

CachedBlock* block_cache_get(Relation rel, Buffer head) {
  Page page = BufferGetPage(head);
  CacheKey key = {page_stamp(page)->owner, rel->rd_node.relNode, BufferGetBlockNumber(head)};

  if (entries == NULL) create_cache();
  if (!dlist_is_empty(&by_recency)) {
    CachedBlock* latest = dlist_head_element(CachedBlock, recency, &by_recency);

    if (latest->id == key.id && latest->file == key.file && latest->head_page == key.head_page)
      return latest;
    charge(latest);
  }

  CacheEntry* entry = hash_search(entries, &key, HASH_FIND, NULL);
  if (entry != NULL) {
    entry->block->spent = false;
    dlist_move_head(&by_recency, &entry->block->recency);
    evict(entry->block);
    return entry->block;
  }

  if (!block_head_is_sound(page)) return NULL;
  evict(NULL);

  CachedBlock* block = block_create(cache_context, head);
  block->file = key.file;
  entry = hash_search(entries, &key, HASH_ENTER, NULL);
  entry->block = block;
  dlist_push_head(&by_recency, &block->recency);
  return block;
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
  if (hold->block == NULL) return;
  hold->block->holds--;
  charge(hold->block);
}

static void on_hold_deleted(void* argument) {
  BlockHold* hold = argument;

  if (hold->cursor != NULL) avq_cursor_destroy(hold->cursor);
  let_go(hold);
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

void block_hold(BlockHold** hold, MemoryContext parent, CachedBlock* block) {
  if (*hold == NULL) *hold = create_hold(parent);
  if ((*hold)->block == block) return;

  let_go(*hold);
  block->holds++;
  (*hold)->block = block;
  (*hold)->cursor_attached = false;
}

void block_hold_release(BlockHold** hold) {
  if (*hold != NULL) MemoryContextDelete((*hold)->context);
  *hold = NULL;
}
