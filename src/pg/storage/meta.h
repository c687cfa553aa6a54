/* The metapage: physical page 0. A table that has never had a row has no pages at all. */
#ifndef AVQ_META_H
#define AVQ_META_H

#include "utils/rel.h"

#include "pg/storage/page.h"

enum {
  META_PAGE = 0,
  TABLE_FORMAT_VERSION = 1,
  /* Each map starts on the metapage, so a small table needs no other map page. */
  MAP_INLINE_ENTRIES = 680,
  MAP_DIRECT_LEAVES = 64,
  MAP_DIRECTORIES = 260,
};

typedef enum MapKind { MAP_FORWARD = 0, MAP_REVERSE = 1, MAP_KINDS } MapKind;

/* A page number of 0 stands for a node that is absent, and so for entries that are all 0. */
typedef struct MapRoot {
  uint32 entries[MAP_INLINE_ENTRIES];
  BlockNumber leaves[MAP_DIRECT_LEAVES];
  BlockNumber directories[MAP_DIRECTORIES];
} MapRoot;

typedef struct TableCounts {
  BlockNumber logical_end;   /* no logical page from here on is in use */
  BlockNumber used_pages;    /* logical pages in use */
  BlockNumber lowest_unused; /* no lower logical number is to be had */

  /* As of the last VACUUM, ANALYZE or index build, for the planner. */
  BlockNumber counted_used_pages;
  BlockNumber counted_physical_pages;
  float4 counted_rows;
} TableCounts;

/* What the last VACUUM left undone. Version 1.0 left these bytes at zero. */
typedef struct VacuumNotes {
  BlockNumber settled_pages;      /* the size that no later VACUUM would reduce the file below */
  TransactionId truncation_asked; /* the next id when truncating was first put off for standbys */
} VacuumNotes;

typedef struct Meta {
  uint32 format_version;
  TransactionId last_vacuum_xid; /* changes from this one on came after the last VACUUM began */
  uint64 next_block_id;
  TableCounts counts;
  MapRoot maps[MAP_KINDS];
  VacuumNotes notes;
} Meta;

StaticAssertDecl(sizeof(Meta) <= PAGE_PAYLOAD_SIZE, "the metapage overflows");

static inline Meta* meta_of(Page page) { return page_payload(page); }

typedef enum FileOwner { FILE_OF_ANY_METHOD, FILE_OF_AVQ, FILE_OF_OTHER_METHOD } FileOwner;

/* Who wrote the file of a table of any access method, to judge by its first page. */
FileOwner meta_file_owner(Relation rel);

bool meta_exists(Relation rel);
/* Call before the first write, or the heap would take page 0. */
void meta_ensure(Relation rel);
/* Call when the file is emptied in place. */
void meta_forget(Relation rel);

/* The metapage must exist. */
Buffer meta_lock(Relation rel, int mode);

/* All zero if there is no metapage. */
TableCounts meta_counts(Relation rel);
uint64 meta_next_block_id(Relation rel);
uint64 meta_take_block_id(Relation rel);
void meta_set_logical_end(Relation rel, BlockNumber end);
/* Returns the previous value. */
TransactionId meta_exchange_last_vacuum(Relation rel, TransactionId xid);
void meta_record_row_count(Relation rel, double rows);
VacuumNotes meta_vacuum_notes(Relation rel);
void meta_set_vacuum_notes(Relation rel, VacuumNotes notes);

#endif
