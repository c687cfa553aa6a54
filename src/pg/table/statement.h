/* Executor and utility hooks: what the access method must know of, or do to, a whole statement. */
#ifndef AVQ_STATEMENT_H
#define AVQ_STATEMENT_H

void statement_install_hooks(void);

/* Whether the caller is an INSERT of many rows that will not look at their TIDs. */
bool statement_is_plain_insert(void);

/* Call the first as a bitmap scan is set up, and the second before it reads a page. */
void statement_note_bitmap_scan(void);
void statement_guard_bitmap_scans(void);

#endif
