// The encoder's step for columns that predict each other, such as a city and its country.
#ifndef AVQ_CORE_ENCODE_PAIRING_H
#define AVQ_CORE_ENCODE_PAIRING_H

#include "core/encode/draft.h"

namespace avq {

// Staged attribute pairing. Lanes that nearly determine each other become lookups from one lane
// that numbers their distinct tuples, and that lane may be paired again. A lane whose few values
// lie far apart becomes a lookup on its own.
void PairLanes(bool forced, Draft& draft);

}  // namespace avq

#endif
