/*
 * ANALYZE of a parent shares its sample out by the sizes of the children's files, which gives a
 * compressed child far too little. It then asks for each size again, to choose pages that it will
 * prefetch, so that answer must stay physical. The server does not say which it is asking for.
 */
#ifndef AVQ_ANALYZE_WEIGHT_H
#define AVQ_ANALYZE_WEIGHT_H

#include "utils/relcache.h"

/* Whether this request for the size of the table's main fork is for its share of the sample. */
bool analyze_is_weighing(Relation rel);

#endif
