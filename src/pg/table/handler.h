#ifndef AVQ_HANDLER_H
#define AVQ_HANDLER_H

#include "utils/rel.h"

const struct TableAmRoutine* avq_table_method(void);
bool is_avq_table(Relation rel);
bool is_avq_method(Oid access_method);

#endif
