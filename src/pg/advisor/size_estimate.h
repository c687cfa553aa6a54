/* The result that all of the advisor's estimators give. */
#ifndef AVQ_SIZE_ESTIMATE_H
#define AVQ_SIZE_ESTIMATE_H

/* In bytes, of a table as a heap and as avq, or of an index as a B-tree and as an avq_btree. */
typedef struct SizeEstimate {
  double plain; /* without bloat */
  double coded;
  double kept_toast; /* the part of `coded` that stays in a TOAST table */
  double deviation;  /* of `coded` */
  double sampled_rows;
} SizeEstimate;

#endif
