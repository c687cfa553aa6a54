/*
 * VACUUM's picture of the file: the blocks that the map names, and the pages that are free. Only
 * the holder of the table's VACUUM lock frees or replaces blocks, so the picture stays true, except
 * that pages are thawed, blocks are added and free pages are taken.
 */
#ifndef AVQ_SURVEY_H
#define AVQ_SURVEY_H

#include "utils/hsearch.h"

#include "pg/storage/block.h"
#include "pg/storage/block_head.h"

typedef struct SurveyedBlock {
  BlockNumber head;
  uint32 live_pages; /* logical pages that the map still gives it */
  bool sound;        /* if not, the rest is unknown */
  bool frozen;
  bool committed;
  BlockNumber first_logical;
  uint32 logical_count;
  uint32 row_count;
  uint32 column_count;
  uint32 physical_pages;
  uint16 plain_pages;
} SurveyedBlock;

typedef struct Survey {
  Relation rel;
  BufferAccessStrategy strategy;
  HTAB* by_head;
  HTAB* heads_by_id;
  List* blocks;
  FreePages* free_pages;
  BlockNumber loose_pages;
  bool saw_damage;
  bool spared_standbys; /* by not shrinking the file yet */
} Survey;

/* Also tidies up after crashes: frees block pages and heap pages that nothing leads to. */
Survey* survey_table(Relation rel, BufferAccessStrategy strategy);

SurveyedBlock* survey_block(const Survey* survey, BlockNumber head);
SurveyedBlock* survey_block_with_id(const Survey* survey, uint64 id);
/* Adds a block that the caller has written. */
void survey_add_block(Survey* survey, BlockNumber head, uint32 live_pages);

/* Reads a surveyed block whole. Returns NULL if it is damaged, and that is to be skipped. */
CachedBlock* survey_load_block(const Survey* survey, BlockNumber head);
/* The rows that the map finds in committed blocks. */
double survey_count_rows(const Survey* survey);

#endif
