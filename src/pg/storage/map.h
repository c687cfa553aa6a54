/*
 * The page map. The forward map says where each logical page is; the reverse map gives each loose
 * page's logical number.
 *
 * Locking. The heap may lock any of our pages, in the belief that it has room, while it holds
 * another page; it locks pairs in ascending order. So on a primary we too wait for page locks only
 * in ascending order, and take a heap page last, without waiting. On a standby, replay locks a
 * record's pages in their order in it, and readers hold a data page while they read the map; so a
 * record lists its data page first, then the metapage, then leaves in ascending order.
 */
#ifndef AVQ_MAP_H
#define AVQ_MAP_H

#include "pg/storage/map_node.h"

/* A forward entry: unused, a loose page's physical number, or a block's head with a flag. */
typedef uint32 MapEntry;

#define MAP_UNUSED ((MapEntry)0)
#define MAP_PACKED_FLAG ((MapEntry)1 << 31)

static inline MapEntry entry_for_block(BlockNumber head) { return head | MAP_PACKED_FLAG; }
static inline bool entry_is_packed(MapEntry entry) { return (entry & MAP_PACKED_FLAG) != 0; }
static inline bool entry_is_loose(MapEntry entry) {
  return entry != MAP_UNUSED && !entry_is_packed(entry);
}
static inline BlockNumber entry_page(MapEntry entry) { return entry & ~MAP_PACKED_FLAG; }

/* A reverse entry is the logical number plus one, so unused entries give InvalidBlockNumber. */
static inline uint32 reverse_entry_for(BlockNumber logical) { return logical + 1; }
static inline BlockNumber reverse_entry_page(uint32 entry) { return entry - 1; }

MapEntry map_read(Relation rel, BlockNumber logical);
BlockNumber map_logical_of(Relation rel, BlockNumber physical);

/*
 * Where the forward map's leaves were last seen. Start with it zeroed, and keep it no longer than a
 * scan of the table is open, which keeps the file from being cut short.
 */
typedef struct LeafHints {
  struct {
    uint32 number;
    BlockNumber physical;
  } leaves[128];
} LeafHints;

/*
 * As map_read, but past the metapage if it can. *leaf is invalid, or pinned by an earlier call for
 * the same page; the caller releases it. `hints` may be NULL. Not for a standby, whose replay may
 * have a leaf in two places for a moment.
 */
MapEntry map_read_by_leaf(Relation rel, BlockNumber logical, LeafHints* hints, Buffer* leaf);

/* Reads entries in any order, a verified leaf at a time. What it returns may be out of date. */
typedef struct MapReader {
  Relation rel;
  MapKind map;
  uint32 first;
  uint32 count;
  uint32 entries[MAP_NODE_ENTRIES];
} MapReader;

void map_reader_start(MapReader* reader, Relation rel, MapKind map);
uint32 map_reader_get(MapReader* reader, uint32 index);
/* The first index from `first` that has another entry, or else `end`. */
uint32 map_reader_run_end(MapReader* reader, uint32 first, uint32 end, uint32 entry);

typedef enum MapAccess { MAP_READ, MAP_WRITE, MAP_WRITE_COUNTS } MapAccess;

/* An entry of either map or of both, locked. After map_begin_record, they may be assigned to. */
typedef struct MapLock {
  uint32* entries[MAP_KINDS];
  uint32 following[MAP_KINDS]; /* entries on the same page from this one on */
  TableCounts* counts;         /* under MAP_WRITE_COUNTS */
  GenericXLogState* record;

  Relation rel;
  MapAccess access;
  Buffer meta;
  MapKind on_lower_page;
  Buffer holders[MAP_KINDS];
  Page images[MAP_KINDS + 1];
} MapLock;

/*
 * Either number may be InvalidBlockNumber. Returns false, with nothing locked, if an entry has no
 * page; see map_node_provide.
 */
bool map_lock(MapLock* lock, Relation rel, BlockNumber logical, BlockNumber physical,
              MapAccess access);
/* Returns the record's image of `data`, which may be InvalidBuffer, and is logged whole. */
Page map_begin_record(MapLock* lock, Buffer data);
/* Writes the record, if one was begun. */
void map_unlock(MapLock* lock);

/*
 * Sets those entries of a run that are `from` to `to`, and returns how many they were. Neither is
 * loose. If either is MAP_UNUSED, the caller holds the numbering lock.
 */
uint32 map_replace_run(Relation rel, BlockNumber first, uint32 count, MapEntry from, MapEntry to);

/* Keep the counts in step with an entry that comes into use, or goes out of it. */
void counts_note_used(TableCounts* counts, BlockNumber logical);
void counts_note_unused(TableCounts* counts, BlockNumber logical);

#endif
