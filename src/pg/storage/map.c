#include "postgres.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/damage.h"
#include "pg/storage/map.h"
#include "pg/storage/table_lock.h"

static uint32 position_on_page(uint32 index) {
  return index < MAP_INLINE_ENTRIES ? index : (index - MAP_INLINE_ENTRIES) % MAP_NODE_ENTRIES;
}

static uint32 entries_on_page(uint32 index) {
  return index < MAP_INLINE_ENTRIES ? MAP_INLINE_ENTRIES : MAP_NODE_ENTRIES;
}

static void verify(Relation rel, Buffer buffer) {
  if (!page_is_intact(BufferGetPage(buffer))) damage_in_map(rel, BufferGetBlockNumber(buffer));
}

static void lock_entry(MapLock* lock, MapKind map, uint32 index, BlockNumber leaf) {
  uint32* entries;

  if (index == InvalidBlockNumber) return;
  if (leaf == META_PAGE) {
    lock->holders[map] = lock->meta;
    entries = meta_of(BufferGetPage(lock->meta))->maps[map].entries;
  } else {
    int mode = lock->access == MAP_READ ? BUFFER_LOCK_SHARE : BUFFER_LOCK_EXCLUSIVE;

    lock->holders[map] = map_node_lock(lock->rel, leaf, map_leaf_for(map, index), mode);
    entries = page_payload(BufferGetPage(lock->holders[map]));
  }
  lock->entries[map] = entries + position_on_page(index);
  lock->following[map] = entries_on_page(index) - position_on_page(index);
}

static MapKind map_in_turn(const MapLock* lock, int turn) {
  return (lock->on_lower_page + turn) % MAP_KINDS;
}

bool map_lock(MapLock* lock, Relation rel, BlockNumber logical, BlockNumber physical,
              MapAccess access) {
  const uint32 indexes[MAP_KINDS] = {logical, physical};
  BlockNumber leaves[MAP_KINDS] = {META_PAGE, META_PAGE};
  bool changes_meta = access == MAP_WRITE_COUNTS ||
                      (access == MAP_WRITE && Min(logical, physical) < MAP_INLINE_ENTRIES);

  Assert(access == MAP_READ || no_page_is_locked());
  Assert(access != MAP_WRITE_COUNTS ||
         table_lock_is_held(rel, TABLE_LOCK_NUMBERING, ExclusiveLock));
  *lock = (MapLock){.rel = rel, .access = access};
  lock->meta = meta_lock(rel, changes_meta ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);

  for (MapKind map = 0; map < MAP_KINDS; map++) {
    if (indexes[map] == InvalidBlockNumber || indexes[map] < MAP_INLINE_ENTRIES) continue;
    if (indexes[map] < MAX_TABLE_PAGES)
      leaves[map] =
          map_node_locate(rel, BufferGetPage(lock->meta), map_leaf_for(map, indexes[map]));
    if (leaves[map] == 0) {
      damage_rule_out_in_map(rel, lock->meta);
      UnlockReleaseBuffer(lock->meta);
      return false;
    }
  }

  lock->on_lower_page = leaves[MAP_FORWARD] < leaves[MAP_REVERSE] ? MAP_FORWARD : MAP_REVERSE;
  Assert(leaves[map_in_turn(lock, 0)] <= leaves[map_in_turn(lock, 1)]);
  for (int turn = 0; turn < MAP_KINDS; turn++) {
    MapKind map = map_in_turn(lock, turn);

    lock_entry(lock, map, indexes[map], leaves[map]);
  }
  return true;
}

/* Verifies first, since sealing the page again would hide damage. */
static Page register_page(MapLock* lock, Buffer buffer) {
  Assert(buffer_is_locked_exclusively(buffer));
  verify(lock->rel, buffer);
  return GenericXLogRegisterBuffer(lock->record, buffer, 0);
}

Page map_begin_record(MapLock* lock, Buffer data) {
  Page data_image = NULL;
  Page meta_image = NULL;

  Assert(lock->access != MAP_READ && lock->record == NULL);
  Assert(!BufferIsValid(data) || buffer_is_locked_exclusively(data));
  lock->record = GenericXLogStart(lock->rel);
  if (BufferIsValid(data))
    data_image = GenericXLogRegisterBuffer(lock->record, data, GENERIC_XLOG_FULL_IMAGE);

  if (lock->access == MAP_WRITE_COUNTS || lock->holders[MAP_FORWARD] == lock->meta ||
      lock->holders[MAP_REVERSE] == lock->meta) {
    meta_image = lock->images[MAP_KINDS] = register_page(lock, lock->meta);
    lock->counts = &meta_of(meta_image)->counts;
  }

  for (int turn = 0; turn < MAP_KINDS; turn++) {
    MapKind map = map_in_turn(lock, turn);
    Buffer holder = lock->holders[map];
    Page image = meta_image;

    if (!BufferIsValid(holder)) continue;
    if (holder != lock->meta) image = lock->images[map] = register_page(lock, holder);
    lock->entries[map] = (uint32*)(image + ((char*)lock->entries[map] - BufferGetPage(holder)));
  }
  return data_image;
}

void map_unlock(MapLock* lock) {
  if (lock->record != NULL) {
    for (size_t i = 0; i < lengthof(lock->images); i++)
      if (lock->images[i] != NULL) page_seal(lock->images[i]);
    GenericXLogFinish(lock->record);
  }
  for (MapKind map = 0; map < MAP_KINDS; map++) {
    if (BufferIsValid(lock->holders[map]) && lock->holders[map] != lock->meta)
      UnlockReleaseBuffer(lock->holders[map]);
  }
  UnlockReleaseBuffer(lock->meta);
}

static bool lock_for_reading(MapLock* lock, Relation rel, MapKind map, uint32 index) {
  return index < MAX_TABLE_PAGES && meta_exists(rel) &&
         map_lock(lock, rel, map == MAP_FORWARD ? index : InvalidBlockNumber,
                  map == MAP_REVERSE ? index : InvalidBlockNumber, MAP_READ);
}

static uint32 read_entry(Relation rel, MapKind map, uint32 index) {
  MapLock lock;

  if (!lock_for_reading(&lock, rel, map, index)) return 0;

  uint32 entry = *lock.entries[map];
  if (entry == 0) damage_rule_out_in_map(rel, lock.holders[map]);
  map_unlock(&lock);
  return entry;
}

MapEntry map_read(Relation rel, BlockNumber logical) {
  return read_entry(rel, MAP_FORWARD, logical);
}

/* A leaf moves in one record, so any page that has its stamp is it. Gives MAP_UNUSED if in doubt.
 */
static MapEntry read_on_leaf(Buffer leaf, BlockNumber logical) {
  Page page = BufferGetPage(leaf);
  MapEntry entry = MAP_UNUSED;

  LockBuffer(leaf, BUFFER_LOCK_SHARE);
  if (map_node_is_on(page, map_leaf_for(MAP_FORWARD, logical)))
    entry = ((const uint32*)page_payload(page))[position_on_page(logical)];
  LockBuffer(leaf, BUFFER_LOCK_UNLOCK);
  return entry;
}

MapEntry map_read_by_leaf(Relation rel, BlockNumber logical, LeafHints* hints, Buffer* leaf) {
  if (logical < MAP_INLINE_ENTRIES) return map_read(rel, logical);

  uint32 number = map_leaf_for(MAP_FORWARD, logical).number;
  uint32 place = number % lengthof(hints->leaves);
  MapLock lock;

  if (!BufferIsValid(*leaf) && hints != NULL && hints->leaves[place].number == number &&
      hints->leaves[place].physical != META_PAGE)
    *leaf = ReadBuffer(rel, hints->leaves[place].physical);

  MapEntry entry = BufferIsValid(*leaf) ? read_on_leaf(*leaf, logical) : MAP_UNUSED;
  if (entry != MAP_UNUSED || !lock_for_reading(&lock, rel, MAP_FORWARD, logical)) return entry;

  Buffer holder = lock.holders[MAP_FORWARD];
  entry = *lock.entries[MAP_FORWARD];
  if (entry == MAP_UNUSED) damage_rule_out_in_map(rel, holder);
  if (BufferIsValid(*leaf)) ReleaseBuffer(*leaf);
  IncrBufferRefCount(holder);
  *leaf = holder;
  map_unlock(&lock);
  if (hints != NULL) {
    hints->leaves[place].number = number;
    hints->leaves[place].physical = BufferGetBlockNumber(holder);
  }
  return entry;
}

BlockNumber map_logical_of(Relation rel, BlockNumber physical) {
  return reverse_entry_page(read_entry(rel, MAP_REVERSE, physical));
}

void map_reader_start(MapReader* reader, Relation rel, MapKind map) {
  reader->rel = rel;
  reader->map = map;
  reader->first = reader->count = 0;
}

uint32 map_reader_get(MapReader* reader, uint32 index) {
  if (index - reader->first >= reader->count) {
    uint32 first = index - position_on_page(index);
    uint32 count = entries_on_page(index);
    MapLock lock;

    if (lock_for_reading(&lock, reader->rel, reader->map, first)) {
      verify(reader->rel, lock.holders[reader->map]);
      memcpy(reader->entries, lock.entries[reader->map], count * sizeof(uint32));
      map_unlock(&lock);
    } else {
      memset(reader->entries, 0, count * sizeof(uint32));
    }
    reader->first = first;
    reader->count = count;
  }
  return reader->entries[index - reader->first];
}

uint32 map_reader_run_end(MapReader* reader, uint32 first, uint32 end, uint32 entry) {
  while (first < end && map_reader_get(reader, first) == entry) {
    const uint32* entries = &reader->entries[first - reader->first];
    uint32 count = Min(end - first, reader->count - (first - reader->first));
    uint32 run = 1;

    /* Entries that each equal the next are all the same, which one call can tell. */
    if (memcmp(entries, entries + 1, (count - 1) * sizeof(uint32)) == 0) run = count;
    while (run < count && entries[run] == entry) run++;
    first += run;
  }
  return first;
}

void counts_note_used(TableCounts* counts, BlockNumber logical) {
  counts->used_pages++;
  counts->logical_end = Max(counts->logical_end, logical + 1);
  if (counts->lowest_unused == logical) counts->lowest_unused++;
}

void counts_note_unused(TableCounts* counts, BlockNumber logical) {
  counts->used_pages--;
  counts->lowest_unused = Min(counts->lowest_unused, logical);
}

uint32 map_replace_run(Relation rel, BlockNumber first, uint32 count, MapEntry from, MapEntry to) {
  MapAccess access = from == MAP_UNUSED || to == MAP_UNUSED ? MAP_WRITE_COUNTS : MAP_WRITE;
  uint32 replaced = 0;

  Assert(!entry_is_loose(from) && !entry_is_loose(to));
  Assert(from == MAP_UNUSED || has_vacuum_lock(rel));
  while (count > 0) {
    uint32 step = Min(count, entries_on_page(first) - position_on_page(first));
    MapLock lock;

    if (from == MAP_UNUSED) map_node_provide(rel, MAP_FORWARD, first);
    if (map_lock(&lock, rel, first, InvalidBlockNumber, access)) {
      map_begin_record(&lock, InvalidBuffer);
      for (uint32 i = 0; i < step; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a logical page was named. */
        if (lock.entries[MAP_FORWARD][i] != from) continue;
        lock.entries[MAP_FORWARD][i] = to;
        replaced++;
        if (from == MAP_UNUSED) counts_note_used(lock.counts, first + i);
        if (to == MAP_UNUSED) counts_note_unused(lock.counts, first + i);
      }
      map_unlock(&lock);
      crash_point("map-run-replaced");
    }
    first += step;
    count -= step;
  }
  return replaced;
}
