/*
 * Tools such as pg_repack build a copy of a table, and swap the two files in pg_class. A file makes
 * sense only to the access method that wrote it: a heap would take ours for empty, and truncate it.
 */
#ifndef AVQ_FILE_SWAP_H
#define AVQ_FILE_SWAP_H

/* Call for each new relation. Gives pg_repack's copy of a table that table's access method. */
void file_swap_prepare_copy(Oid copy);
/* Refuses to commit a transaction that has left a table with another access method's file. */
void file_swap_register_callback(void);

#endif
