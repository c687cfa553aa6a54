#ifndef AVQ_INDEX_HANDLER_H
#define AVQ_INDEX_HANDLER_H

#include "utils/rel.h"

#define INDEX_METHOD_NAME "avq_btree"

bool is_avq_index(Relation rel);

#endif
