/*
 * The server fails with an internal error on INSERT ... ON CONFLICT if the table has any unique
 * index that is not a B-tree. These say what to do about it instead.
 */
#ifndef AVQ_CONFLICT_GUARD_H
#define AVQ_CONFLICT_GUARD_H

void conflict_guard_install_hook(void);

/* For the statement that loaded this library, and may have passed the hook already. */
void conflict_guard_check_loading_statement(void);

#endif
