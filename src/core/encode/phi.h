// AVQ's ordinal: a few lanes are the digits of a mixed-radix number, phi. Where rows are sorted by
// it, the differences between neighbours are much shorter than the digits were.
#ifndef AVQ_CORE_ENCODE_PHI_H
#define AVQ_CORE_ENCODE_PHI_H

#include "core/encode/draft.h"

namespace avq {

// Each row's phi. The first digit is the most significant, and the radices' product must fit.
RowInts ComputePhi(const Draft& draft, Ints digit_lanes);

// Chooses the digits, if any pay, and the order of the rows.
void ChoosePhi(bool may_reorder, bool forced, Draft& draft);

}  // namespace avq

#endif
