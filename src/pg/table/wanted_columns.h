/*
 * The server tells a table which columns it wants only by how many it deforms, and only once it has
 * the row. This reads them from the plan, so that a fetch decodes no others.
 */
#ifndef AVQ_TABLE_WANTED_COLUMNS_H
#define AVQ_TABLE_WANTED_COLUMNS_H

#include "executor/execdesc.h"

/* Call once the plan has been started, and before it runs. */
void wanted_columns_apply(QueryDesc* query);

#endif
