/*
 * Keeps an index from taking the order of another type unasked. If a type such as citext has no
 * operator class for avq_btree, the server picks that of a type that it can be cast to, and a
 * unique index would admit equal rows.
 *
 * The catalogs do not say whether a class was named or picked. So where they could be confused, a
 * new index records the named ones in its option `named_classes`, which dumps and copies keep.
 * An index that would get another class than the recorded one is refused.
 */
#ifndef AVQ_OWN_ORDER_H
#define AVQ_OWN_ORDER_H

#include "pg/index/index_catalog.h"

/* Whether the key's class is for another type than a B-tree's default class would be. */
bool own_order_differs(const IndexKey* key);

/* What is wrong with an index that version 1.0 built in a borrowed order, or NULL. */
const char* own_order_problem(Relation index);
/* Stops REINDEX of such an index. Whatever else rebuilds it goes on, with a warning. */
void own_order_check_rebuild(Relation index);

/* Call once. */
void own_order_install_hooks(void);

#endif
