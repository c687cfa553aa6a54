#ifndef AVQ_BUILD_H
#define AVQ_BUILD_H

#include "access/amapi.h"

void build_fill_in(IndexAmRoutine* routine);

#endif
