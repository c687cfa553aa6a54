/*
 * From 18 on, the server takes a type's order from the oldest family that has its operator, and a
 * B-tree serves only the order of its own family. So a copy of a B-tree's family must stay the
 * younger one. pg_dump would create it first, unless a dependency says otherwise. Every version
 * records that, since the dump may be restored into 18.
 */
#ifndef AVQ_FAMILY_ORDER_H
#define AVQ_FAMILY_ORDER_H

void family_order_keep_after(Oid family, Oid btree_class);

#endif
