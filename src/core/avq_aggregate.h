/* The C interface of the engine's aggregation. avq_engine.h has the rules. */
#ifndef AVQ_AGGREGATE_H
#define AVQ_AGGREGATE_H

#include "core/avq_engine.h"

#ifdef __cplusplus
extern "C" {
#endif

/* All but the first two, and the server's own, leave out the rows in which an argument is NULL. */
typedef enum AvqAggregateKind {
  AVQ_AGGREGATE_COUNT_ROWS,
  AVQ_AGGREGATE_FIRST,
  AVQ_AGGREGATE_COUNT,
  AVQ_AGGREGATE_SUM,
  AVQ_AGGREGATE_AVERAGE,
  AVQ_AGGREGATE_EXTREME, /* the value that comes first in `order` */
  AVQ_AGGREGATE_BIT_AND,
  AVQ_AGGREGATE_BIT_OR,
  AVQ_AGGREGATE_BIT_XOR,

  /* The server finishes these three from totals. */
  AVQ_AGGREGATE_MOMENTS,       /* of floats; the address of an AvqMoments */
  AVQ_AGGREGATE_REGRESSION,    /* of y and x; the address of an AvqRegression */
  AVQ_AGGREGATE_EXACT_MOMENTS, /* of x and its square; their count, and their sums as numerics */

  /* These three have one `order` and one `distinct` key, for their argument. */
  AVQ_AGGREGATE_DISCRETE_PERCENTILE,
  AVQ_AGGREGATE_CONTINUOUS_PERCENTILE,
  AVQ_AGGREGATE_MODE,

  AVQ_AGGREGATE_SERVER,
  AVQ_AGGREGATE_BY_SET, /* a number that depends only on the grouping set */
} AvqAggregateKind;

/* As the server's states have them. `squares` and `products` are of the deviations from the means.
 */
typedef struct AvqMoments {
  double count;
  double sum;
  double squares;
} AvqMoments;

typedef struct AvqRegression {
  AvqMoments x;
  double y_sum;
  double y_squares;
  double products;
} AvqRegression;

typedef struct AvqAggregateCall {
  AvqAggregateKind kind;
  AvqType result;
  const uint32_t* arguments;
  uint32_t argument_count;

  /* Here a key's column is a place among the arguments. With DISTINCT, there is one for each. */
  const AvqKey* distinct;
  const AvqSortKey* order;
  uint32_t order_count;

  bool ties_are_identical; /* of an extreme */
  int64_t addend;          /* of a sum of small integers, to each of its values */
  double fraction;         /* of a percentile */
  const int32_t* by_set;

  void* server;
  /* Whether the server's state can grow, so that it had better have one group at a time. */
  bool takes_groups_in_turn;
} AvqAggregateCall;

enum { AVQ_MAX_EXCHANGES = 2 };

/* Its columns are the keys, and then the calls. Groups come in no order. */
typedef struct AvqAggregatePlan {
  AvqTypes input;
  const AvqKey* keys; /* fewer than AVQ_MAX_GROUP_KEYS, less the arguments of any DISTINCT call */
  uint32_t key_count;
  const AvqAggregateCall* calls;
  uint32_t call_count;

  /* Each grouping set has a bit for each of its keys. There are none for a plain GROUP BY. */
  const uint64_t* sets;
  uint32_t set_count;

  uint64_t wanted_groups; /* if not 0, it may leave out any groups beyond so many */
  bool may_repeat_groups; /* when its memory is full, it gives them out in place of spilling */
} AvqAggregatePlan;

/* How many exchanges several processes need to share the work, or 0 if they cannot. */
uint32_t avq_aggregate_exchanges(const AvqAggregatePlan* plan) AVQ_NOEXCEPT;

/* With exchanges, each process gives out some of the groups of all their inputs. */
AvqStatus avq_aggregate_create(const AvqAggregatePlan* plan, AvqResources resources,
                               const AvqExchange* exchanges, AvqOperator** step) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
