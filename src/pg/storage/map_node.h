/*
 * The pages of the two maps. Each map is an array of 32-bit entries: the first on the metapage,
 * the rest on leaves, which hang from the metapage or, further out, from directories.
 *
 * Nodes are linked, moved and dropped only under the metapage's exclusive lock.
 */
#ifndef AVQ_MAP_NODE_H
#define AVQ_MAP_NODE_H

#include "pg/storage/free_pages.h"
#include "pg/storage/meta.h"

#define MAP_NODE_ENTRIES ((uint32)(PAGE_PAYLOAD_SIZE / sizeof(uint32)))

typedef struct MapNode {
  MapKind map;
  bool is_directory;
  uint32 number;
} MapNode;

/* The index must lie past the inline entries. */
static inline MapNode map_leaf_for(MapKind map, uint32 index) {
  return (MapNode){.map = map, .number = (index - MAP_INLINE_ENTRIES) / MAP_NODE_ENTRIES};
}

MapNode map_node_on(Page page);
bool map_node_is_on(Page page, MapNode node);

/* 0 if the node is absent. The caller has the metapage locked, and no other page. */
BlockNumber map_node_locate(Relation rel, Page meta, MapNode node);
Buffer map_node_lock(Relation rel, BlockNumber physical, MapNode node, int mode);

/* Makes sure that the entry at `index` has a page to be on. */
void map_node_provide(Relation rel, MapKind map, uint32 index);
/* Returns false if no free page lies below the node. */
bool map_node_move_down(Relation rel, MapNode node, FreePages* free_pages);
/* The caller holds the numbering lock. */
void map_node_drop_if_empty(Relation rel, MapNode node, FreePages* free_pages);

typedef struct PlacedNode {
  MapNode node;
  BlockNumber physical;
  bool intact;
} PlacedNode;

/* Every node that can be reached, as PlacedNode, each directory after its leaves. */
List* map_node_list(Relation rel);

#endif
