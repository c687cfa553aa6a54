/* Codes settled loose pages, and blocks that are stale or small, into new blocks. */
#ifndef AVQ_PACK_H
#define AVQ_PACK_H

#include "pg/storage/page_set.h"
#include "pg/vacuum/survey.h"

typedef struct PackResult {
  BlockNumber packed_pages;
  BlockNumber recoded_pages;
  uint32 blocks_written;
} PackResult;

/*
 * The caller holds the table's VACUUM lock. Without a survey, blocks are left as they are. Pages
 * in `keep_loose`, if given, are not packed.
 */
PackResult pack_table(Relation rel, TransactionId oldest_xmin, Survey* survey,
                      const PageSet* keep_loose);

#endif
