/*
 * Writes the statement that converts a locked heap or B-tree. It is a single one, so that it
 * succeeds or fails as a whole however it is run. Neither it nor its effect depends on the
 * connection's settings, and it leaves those as they were.
 */
#ifndef AVQ_CONVERSION_H
#define AVQ_CONVERSION_H

#include "utils/rel.h"

/* NULL if no text would be read back with the index's operators. */
char* conversion_of(Relation rel);

#endif
