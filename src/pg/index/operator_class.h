/* avq_btree's operator classes, which are copies of B-tree's default ones. */
#ifndef AVQ_OPERATOR_CLASS_H
#define AVQ_OPERATOR_CLASS_H

#include "nodes/pg_list.h"

/* Says what is wrong at level INFO, as amvalidate() expects. */
bool operator_class_validate(Oid operator_class);
/* The method's amadjustmembers, which a restore calls too. */
void operator_class_note_members(Oid family, Oid operator_class, List* operators, List* functions);

/* The avq_btree class that orders as this B-tree class does. Invalid if there is none. */
Oid operator_class_copy_of(Oid btree_class);
/* Qualified and quoted. */
char* operator_class_name(Oid operator_class);
/* Neither qualified nor quoted. */
char* operator_class_bare_name(Oid operator_class);

#endif
