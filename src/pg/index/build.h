/* CREATE INDEX: sorts the table's entries, and writes the tree from the leaves up. */
#ifndef AVQ_BUILD_H
#define AVQ_BUILD_H

#include "access/amapi.h"

void build_fill_in(IndexAmRoutine* routine);

#endif
