/* Finds the codes of a view that pass a condition on its path, using the server's own functions. */
#ifndef AVQ_PATH_SEARCH_H
#define AVQ_PATH_SEARCH_H

#include "pg/executor/code_search.h"

/*
 * As code_search, for a CONDITION_PATH. It also returns false where the condition has a cast that
 * could fail in this block.
 */
bool path_search(AvqCodeSet* set, Batch* batch, Comparison* comparison, Evaluator* evaluator);

#endif
