/*
 * Runs a piece of reading in a subtransaction that is then rolled back. So every lock that it took
 * is given back, also those of the parser and the planner, and an error in it can be survived.
 */
#ifndef AVQ_ATTEMPT_H
#define AVQ_ATTEMPT_H

/* Returns the error that stopped the work, or NULL. Both allocate in the current memory context. */
ErrorData* attempt(void (*work)(void* context), void* context);

#endif
