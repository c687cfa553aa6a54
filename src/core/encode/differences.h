// The encoder's step for columns that move together, such as a start and an end.
#ifndef AVQ_CORE_ENCODE_DIFFERENCES_H
#define AVQ_CORE_ENCODE_DIFFERENCES_H

#include "core/encode/draft.h"

namespace avq {

// Stores each lane that stays close to an earlier one as the difference between them.
void FindDifferences(bool forced, Draft& draft);

}  // namespace avq

#endif
