/* Codes settled loose pages, and blocks that are stale or small, into new blocks. */
#ifndef AVQ_PACK_H
#define AVQ_PACK_H

#include "pg/storage/page_set.h"
#include "pg/vacuum/survey.h"

typedef struct PackOptions {
  TransactionId oldest_xmin;
  /* Pages that are to stay loose, if they lie below that place in the file. May be NULL. */
  const PageSet* keep_loose;
  BlockNumber keep_below;
  /* For a full disk: packs loose pages only, in batches that fit the pages freed so far. */
  bool in_place;
  /* Leaves compressed and toasted values as they are, where their plain form may find no room. */
  bool keeps_long_values;
} PackOptions;

/* Each run adds to it. */
typedef struct PackResult {
  BlockNumber packed_pages;
  BlockNumber recoded_pages;
  uint32 blocks_written;
  bool retired_toast;
} PackResult;

/*
 * The caller holds the table's VACUUM lock. Without a survey, blocks are left as they are. Returns
 * false if it stopped because the disk is full.
 */
bool pack_table(Relation rel, Survey* survey, const PackOptions* options, PackResult* result);

#endif
