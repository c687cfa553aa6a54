/* Codes sampled rows with the real encoder, and keeps only the sizes. */
#ifndef AVQ_TRIAL_H
#define AVQ_TRIAL_H

#include "pg/planner/profile.h"
#include "pg/storage/row_batch.h"

typedef struct Trial {
  double rows;
  double batch_bytes; /* that the encoder was given */
  double logical_pages;
  double coded_bytes;
  ColumnProfile* columns;
} Trial;

/* Codes `count` rows of the batch, from `first` on. The batch's descriptor is `desc`. */
Trial trial_of(const RowBatch* batch, uint32 first, uint32 count, TupleDesc desc,
               uint32 page_capacity);

/* The pages of a block that holds so many coded bytes. */
double trial_block_pages(double coded_bytes);

#endif
