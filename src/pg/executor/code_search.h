/* Finds the codes of a block's column that pass a comparison, using the server's own functions. */
#ifndef AVQ_CODE_SEARCH_H
#define AVQ_CODE_SEARCH_H

#include "pg/executor/evaluator.h"
#include "pg/query/condition.h"

typedef struct Comparison {
  const Condition* condition;
  FmgrInfo compare;
  int operand_count; /* NULL operands, which nothing passes, are left out */
  Datum* operands;
  Evaluator* cast; /* of a path, if its results are what is compared */
} Comparison;

/*
 * Fills an empty set with the codes that pass a condition that cannot fail. `comparison` is NULL
 * if it is not one, and `evaluator` may be if it has one operand. Returns false where rows had
 * better be tested as they come.
 */
bool code_search(AvqCodeSet* set, Batch* batch, int column, Comparison* comparison,
                 Evaluator* evaluator);
/* Adds those of the codes in [first, end) that pass. They must be in the comparison's order. */
void code_search_ordered(AvqCodeSet* set, Batch* batch, Comparison* comparison, uint64 first,
                         uint64 end);
/* Beyond this many in the current block, testing each code costs more than testing rows. */
uint64 codes_worth_testing(const Batch* batch);
/* About how many comparisons code_search takes in the current block. */
uint64 code_search_effort(const Batch* batch, const Comparison* comparison);

#endif
