/* The C interface of the engine's sorts and windows. avq_engine.h says how to drive an operator. */
#ifndef AVQ_SORT_H
#define AVQ_SORT_H

#include "core/avq_engine.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Sorts ---- */

typedef struct AvqSortPlan {
  AvqTypes types;
  const AvqSortKey* keys;
  uint32_t key_count;
  /*
   * The equalities of the first keys, for DISTINCT ON. Only the first row of each group is given.
   * If they cannot be hashed, all rows are sorted.
   */
  const AvqKey* distinct_keys;
  uint32_t distinct_count;
  bool can_hash;
  uint64_t limit; /* the rows that are wanted, or 0 for all; not with distinct keys */
} AvqSortPlan;

AvqStatus avq_sort_create(const AvqSortPlan* plan, AvqResources resources,
                          AvqOperator** step) AVQ_NOEXCEPT;

/* ---- Windows ---- */

typedef enum AvqWindowKind {
  AVQ_WINDOW_ROW_NUMBER,
  AVQ_WINDOW_RANK,
  AVQ_WINDOW_DENSE_RANK,
  AVQ_WINDOW_PERCENT_RANK,
  AVQ_WINDOW_CUME_DIST,
  AVQ_WINDOW_NTILE,
  AVQ_WINDOW_LEAD, /* with a negative number, lag */
  /* The rest work on the frame. */
  AVQ_WINDOW_NTH_VALUE,
  AVQ_WINDOW_LAST_VALUE,
  AVQ_WINDOW_COUNT,
  AVQ_WINDOW_SUM,
  AVQ_WINDOW_AVERAGE,
  AVQ_WINDOW_EXTREME,
} AvqWindowKind;

enum { AVQ_NO_ARGUMENT = -1 };

typedef struct AvqWindowFunction {
  AvqWindowKind kind;
  AvqType type;
  int32_t argument; /* columns, or AVQ_NO_ARGUMENT */
  int32_t fallback; /* lead's default */
  int64_t number;   /* ntile's buckets, lead's offset, or nth_value's n */
  AvqSortKey order; /* of the argument, in which an extreme comes first */
} AvqWindowFunction;

typedef enum AvqEdgeKind {
  AVQ_EDGE_PARTITION,
  AVQ_EDGE_PEERS,
  AVQ_EDGE_ROWS,
  AVQ_EDGE_VALUES, /* of the only order key, which is an integer */
} AvqEdgeKind;

/* The first or the last row of a frame. */
typedef struct AvqFrameEdge {
  AvqEdgeKind kind;
  int64_t offset; /* in rows or values; negative if it precedes the current row */
} AvqFrameEdge;

typedef struct AvqWindowPlan {
  AvqTypes input;
  /* So many of the first columns are given out, and then the functions, which read only these. */
  uint32_t kept_count;
  const AvqKey* keys; /* the input is sorted by them; those of the partitions come first */
  uint32_t key_count;
  uint32_t partition_key_count;

  AvqFrameEdge start;
  AvqFrameEdge end;
  bool is_descending; /* for AVQ_EDGE_VALUES, whose key must be among the kept columns */

  const AvqWindowFunction* functions;
  uint32_t function_count;
} AvqWindowPlan;

/* If a function fails on a row, the rows before it are given out first. */
AvqStatus avq_window_create(const AvqWindowPlan* plan, AvqResources resources,
                            AvqOperator** step) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
