/* Executor and utility hooks: what the access method must know of, or do to, a whole statement. */
#ifndef AVQ_STATEMENT_H
#define AVQ_STATEMENT_H

void statement_install_hooks(void);

/* Whether the caller is an INSERT of many rows that will not look at their TIDs. */
bool statement_is_plain_insert(void);

#endif
