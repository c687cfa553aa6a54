/* The options of WITH that an avq_btree takes: fillfactor, and named_classes (see own_order.h). */
#ifndef AVQ_INDEX_OPTIONS_H
#define AVQ_INDEX_OPTIONS_H

#include "nodes/parsenodes.h"
#include "utils/rel.h"

/* Call once. */
void index_define_options(void);
bytea* index_parse_options(Datum options, bool validate);

int index_fillfactor(Relation index);

/* Sets of key columns count from 0, and the option's text from 1. */
Bitmapset* index_named_classes(Relation index);
DefElem* named_classes_option(const Bitmapset* columns);
/* Adds to the option of an index that is being created. */
void index_record_named_classes(Relation index, const Bitmapset* columns);

#endif
