/*
 * Up to version 17, ON CONFLICT and foreign keys take any unique index for a B-tree, and raise an
 * internal error on one that is not. So does a subscriber on 17, with its replica identity. No hook
 * comes between the choice of index and that error, so we reword it as it is raised, with a proper
 * SQLSTATE and what to do instead. The error about a type that has no operator class gets its
 * remedy in the same way.
 */
#ifndef AVQ_BTREE_ONLY_H
#define AVQ_BTREE_ONLY_H

/* Lasts at least until the caller's statement ends, and needs no undoing. */
void btree_only_reword_errors(void);

#endif
