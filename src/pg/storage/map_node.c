#include "postgres.h"

#include "miscadmin.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/damage.h"
#include "pg/storage/map_node.h"
#include "pg/storage/table_lock.h"

StaticAssertDecl(MAP_INLINE_ENTRIES +
                         (MAP_DIRECT_LEAVES + (uint64)MAP_DIRECTORIES * MAP_NODE_ENTRIES) *
                             MAP_NODE_ENTRIES >=
                     MAX_TABLE_PAGES,
                 "the map is too small");

static uint64 id_of(MapNode node) {
  return (uint64)node.map << 33 | (uint64)node.is_directory << 32 | node.number;
}

MapNode map_node_on(Page page) {
  uint64 id = page_stamp(page)->owner;

  return (MapNode){.map = id >> 33 & 1, .is_directory = id >> 32 & 1, .number = (uint32)id};
}

bool map_node_is_on(Page page, MapNode node) {
  return page_kind(page) == PAGE_MAP && page_stamp(page)->owner == id_of(node);
}

static bool has_directory(MapNode node) {
  return !node.is_directory && node.number >= MAP_DIRECT_LEAVES;
}

static MapNode directory_of(MapNode leaf) {
  return (MapNode){.map = leaf.map,
                   .is_directory = true,
                   .number = (leaf.number - MAP_DIRECT_LEAVES) / MAP_NODE_ENTRIES};
}

/* Where the node's parent, a directory or the metapage, keeps the node's page number. */
static BlockNumber* link_to(MapNode node, Page parent) {
  if (has_directory(node))
    return (BlockNumber*)page_payload(parent) +
           (node.number - MAP_DIRECT_LEAVES) % MAP_NODE_ENTRIES;

  MapRoot* root = &meta_of(parent)->maps[node.map];
  return node.is_directory ? &root->directories[node.number] : &root->leaves[node.number];
}

Buffer map_node_lock(Relation rel, BlockNumber physical, MapNode node, int mode) {
  Buffer buffer = ReadBuffer(rel, physical);

  LockBuffer(buffer, mode);
  if (unlikely(!map_node_is_on(BufferGetPage(buffer), node))) damage_in_map(rel, physical);
  return buffer;
}

BlockNumber map_node_locate(Relation rel, Page meta, MapNode node) {
  if (!has_directory(node)) return *link_to(node, meta);

  BlockNumber parent = *link_to(directory_of(node), meta);
  if (parent == 0) return 0;

  Buffer buffer = map_node_lock(rel, parent, directory_of(node), BUFFER_LOCK_SHARE);
  BlockNumber physical = *link_to(node, BufferGetPage(buffer));
  if (physical == 0) damage_rule_out_in_map(rel, buffer);
  UnlockReleaseBuffer(buffer);
  return physical;
}

static BlockNumber find_node(Relation rel, MapNode node) {
  Buffer meta = meta_lock(rel, BUFFER_LOCK_SHARE);
  BlockNumber physical = map_node_locate(rel, BufferGetPage(meta), node);

  UnlockReleaseBuffer(meta);
  return physical;
}

/* A node's page and the pages that lead to it, all locked exclusively. */
typedef struct NodePath {
  MapNode node;
  Buffer meta;
  Buffer directory; /* invalid if the node has none, or it is absent */
  Buffer page;      /* invalid if the node is absent */
} NodePath;

static Buffer lock_intact(Relation rel, BlockNumber physical, MapNode node) {
  if (physical == 0) return InvalidBuffer;

  Buffer buffer = map_node_lock(rel, physical, node, BUFFER_LOCK_EXCLUSIVE);
  if (!page_is_intact(BufferGetPage(buffer))) damage_in_map(rel, physical);
  return buffer;
}

static NodePath lock_path(Relation rel, MapNode node) {
  Assert(no_page_is_locked());
  NodePath path = {.node = node, .meta = meta_lock(rel, BUFFER_LOCK_EXCLUSIVE)};
  Page meta = BufferGetPage(path.meta);

  if (!page_is_intact(meta)) damage_in_map(rel, META_PAGE);

  BlockNumber own = map_node_locate(rel, meta, node);
  BlockNumber parent = has_directory(node) ? *link_to(directory_of(node), meta) : 0;

  if (own < parent) path.page = lock_intact(rel, own, node);
  if (parent != 0) path.directory = lock_intact(rel, parent, directory_of(node));
  if (own >= parent) path.page = lock_intact(rel, own, node);
  return path;
}

static void unlock_path(NodePath* path) {
  if (BufferIsValid(path->page)) UnlockReleaseBuffer(path->page);
  if (BufferIsValid(path->directory)) UnlockReleaseBuffer(path->directory);
  UnlockReleaseBuffer(path->meta);
}

/* Puts the node on `target`, or nowhere, and frees its old page, in one record. */
static void relink(Relation rel, const NodePath* path, Buffer target) {
  Assert(buffer_is_locked_exclusively(path->meta));
  Assert(!BufferIsValid(target) || buffer_is_locked_exclusively(target));
  Assert(!BufferIsValid(path->page) || has_vacuum_lock(rel));
  GenericXLogState* record = GenericXLogStart(rel);

  if (BufferIsValid(target)) {
    Page image = GenericXLogRegisterBuffer(record, target, GENERIC_XLOG_FULL_IMAGE);

    page_init(image, PAGE_MAP, id_of(path->node), 0);
    if (BufferIsValid(path->page))
      memcpy(page_payload(image), page_payload(BufferGetPage(path->page)), PAGE_PAYLOAD_SIZE);
    page_seal(image);
  }

  /* The metapage is in the record even if unchanged, so that replay shuts readers out too. */
  Page parent = GenericXLogRegisterBuffer(record, path->meta, 0);
  if (has_directory(path->node)) parent = GenericXLogRegisterBuffer(record, path->directory, 0);
  *link_to(path->node, parent) = BufferIsValid(target) ? BufferGetBlockNumber(target) : 0;
  page_seal(parent);

  if (BufferIsValid(path->page)) page_log_free(record, path->page);
  GenericXLogFinish(record);
}

/* May lose a race and do nothing. */
static void try_create(Relation rel, MapNode node) {
  Buffer target = free_pages_pin(rel, NULL);
  NodePath path = lock_path(rel, node);

  if (!BufferIsValid(path.page) && (!has_directory(node) || BufferIsValid(path.directory)) &&
      free_pages_seize(target)) {
    relink(rel, &path, target);
    LockBuffer(target, BUFFER_LOCK_UNLOCK);
  }
  unlock_path(&path);
  ReleaseBuffer(target);
  crash_point("map-node-linked");
}

void map_node_provide(Relation rel, MapKind map, uint32 index) {
  if (index < MAP_INLINE_ENTRIES) return;

  MapNode leaf = map_leaf_for(map, index);
  while (find_node(rel, leaf) == 0) {
    bool lacks_directory = has_directory(leaf) && find_node(rel, directory_of(leaf)) == 0;

    CHECK_FOR_INTERRUPTS();
    try_create(rel, lacks_directory ? directory_of(leaf) : leaf);
  }
}

bool map_node_move_down(Relation rel, MapNode node, FreePages* free_pages) {
  BlockNumber physical = find_node(rel, node);

  while (free_pages_count_below(free_pages, physical, 1) > 0) {
    Buffer target = free_pages_pin(rel, free_pages);
    if (!BufferIsValid(target)) break;

    NodePath path = lock_path(rel, node);
    bool moved = free_pages_seize(target);

    if (moved) {
      relink(rel, &path, target);
      LockBuffer(target, BUFFER_LOCK_UNLOCK);
    }
    unlock_path(&path);
    ReleaseBuffer(target);
    if (moved) {
      free_pages_add(rel, free_pages, physical);
      crash_point("map-node-moved");
      return true;
    }
  }
  return false;
}

static bool is_empty(Page page) {
  const uint32* entries = page_payload(page);

  for (uint32 i = 0; i < MAP_NODE_ENTRIES; i++)
    if (entries[i] != 0) return false;
  return true;
}

void map_node_drop_if_empty(Relation rel, MapNode node, FreePages* free_pages) {
  Assert(table_lock_is_held(rel, TABLE_LOCK_NUMBERING, ExclusiveLock));
  NodePath path = lock_path(rel, node);
  BlockNumber freed = InvalidBlockNumber;

  if (BufferIsValid(path.page) && is_empty(BufferGetPage(path.page))) {
    freed = BufferGetBlockNumber(path.page);
    relink(rel, &path, InvalidBuffer);
  }
  unlock_path(&path);
  if (!BlockNumberIsValid(freed)) return;
  crash_point("map-node-dropped");
  free_pages_add(rel, free_pages, freed);
}

static bool read_if_intact(Relation rel, BlockNumber physical, MapNode node, uint32* entries) {
  Buffer buffer = damage_tolerant_read(rel, physical, NULL);

  if (!BufferIsValid(buffer)) return false;

  Page page = BufferGetPage(buffer);
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  bool intact = map_node_is_on(page, node) && page_is_intact(page);
  if (intact && entries != NULL) memcpy(entries, page_payload(page), PAGE_PAYLOAD_SIZE);
  UnlockReleaseBuffer(buffer);
  return intact;
}

/* Returns NULL for an absent node. Copies an intact node's entries if `entries` is given. */
static PlacedNode* inspect_node(Relation rel, MapNode node, uint32* entries) {
  Buffer meta = meta_lock(rel, BUFFER_LOCK_SHARE);
  BlockNumber physical = map_node_locate(rel, BufferGetPage(meta), node);
  PlacedNode* placed = NULL;

  if (physical != 0) {
    placed = palloc(sizeof(PlacedNode));
    *placed = (PlacedNode){node, physical, read_if_intact(rel, physical, node, entries)};
  }
  UnlockReleaseBuffer(meta);
  return placed;
}

static List* append_leaves(List* nodes, Relation rel, MapKind map, uint32 first,
                           const BlockNumber* links, uint32 count) {
  for (uint32 i = 0; i < count; i++) {
    if (links[i] == 0) continue;
    CHECK_FOR_INTERRUPTS();

    PlacedNode* leaf = inspect_node(rel, (MapNode){.map = map, .number = first + i}, NULL);
    if (leaf != NULL) nodes = lappend(nodes, leaf);
  }
  return nodes;
}

List* map_node_list(Relation rel) {
  List* nodes = NIL;
  MapRoot roots[MAP_KINDS];
  BlockNumber links[MAP_NODE_ENTRIES];
  Buffer meta = meta_lock(rel, BUFFER_LOCK_SHARE);

  memcpy(roots, meta_of(BufferGetPage(meta))->maps, sizeof(roots));
  UnlockReleaseBuffer(meta);

  for (MapKind map = 0; map < MAP_KINDS; map++) {
    nodes = append_leaves(nodes, rel, map, 0, roots[map].leaves, MAP_DIRECT_LEAVES);
    for (uint32 i = 0; i < MAP_DIRECTORIES; i++) {
      if (roots[map].directories[i] == 0) continue;

      PlacedNode* directory = inspect_node(rel, (MapNode){map, true, i}, links);
      if (directory == NULL) continue;
      if (directory->intact) {
        nodes = append_leaves(nodes, rel, map, MAP_DIRECT_LEAVES + i * MAP_NODE_ENTRIES, links,
                              MAP_NODE_ENTRIES);
      }
      nodes = lappend(nodes, directory);
    }
  }
  return nodes;
}
