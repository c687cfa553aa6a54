/* The options of WITH that an avq_btree takes: fillfactor, and named_classes (see own_order.h). */
#ifndef AVQ_INDEX_OPTIONS_H
#define AVQ_INDEX_OPTIONS_H

#include "nodes/parsenodes.h"
#include "utils/rel.h"

/* Call once. */
void index_define_options(void);
bytea* index_parse_options(Datum options, bool validate);

int index_fillfactor(Relation index);

/* The bare name that the option has for a key column, or NULL. Its text counts columns from 1. */
const char* index_named_class(Relation index, int column);

/* `classes` has an OID for each key column, which is invalid for those to leave out. */
char* named_classes_text(const List* classes);
/* NULL if all are left out. */
DefElem* named_classes_option(const List* classes);
/* Replaces the option of an index that is being created. */
void index_record_named_classes(Relation index, const List* classes);

#endif
