/* Asks a block's key filter whether a column can have the value that an equality wants. */
#ifndef AVQ_EXECUTOR_KEY_SEARCH_H
#define AVQ_EXECUTOR_KEY_SEARCH_H

#include "pg/executor/code_search.h"

/* True unless the filter rules all operands out. It loads only the lines that it tests. */
bool key_search_may_match(Relation rel, CachedBlock* block, const Comparison* comparison);

#endif
