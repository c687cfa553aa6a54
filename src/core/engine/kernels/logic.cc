// The parts of SQL's syntax that test NULLs and booleans.
#include "core/engine/kernels/kernel.h"

namespace avq::engine {
namespace {

bool Not(Call& call) {
  Fill(StartBooleans(call), call.size(),
       [values = call[0].integers()](size_t row) { return values[row] ^ 1; });
  return true;
}

bool TestNull(Call& call) {
  Fill(StartBooleans(call), call.size(),
       [nulls = OrNoFlags(call[0].nulls()), negation = call.variant()](size_t row) {
         return nulls[row] ^ negation;
       });
  return true;
}

bool TestBoolean(Call& call) {
  const int64_t negation = call.variant() & 1;
  const int64_t unwanted = call.variant() / 2;
  Fill(StartBooleans(call), call.size(),
       [=, values = call[0].integers(), nulls = OrNoFlags(call[0].nulls())](size_t row) {
         return ((values[row] ^ unwanted) & ~int64_t{nulls[row]}) ^ negation;
       });
  return true;
}

// The arguments are two values and their equality, which is NULL if either is.
bool IsDistinct(Call& call) {
  Fill(StartBooleans(call), call.size(),
       [left = OrNoFlags(call[0].nulls()), right = OrNoFlags(call[1].nulls()),
        equal = call[2].integers()](size_t row) {
         return (equal[row] | (left[row] & right[row])) ^ 1;
       });
  return true;
}

// The same bytes, as another kind of string.
bool Relabel(Call& call) {
  std::copy_n(call[0].datums(), call.size(), call.out().StartDatums(call.size()));
  call.out().SetMayBeToasted(call[0].may_be_toasted());
  return true;
}

constexpr Family kFamilies[] = {
    {"NOT", Not, 0.2F, kTotal},
    {"IS_{NULL,NOT_NULL}", TestNull, 0.2F, kTotal | kTakesNulls},
    {"IS_{TRUE,NOT_TRUE,FALSE,NOT_FALSE}", TestBoolean, 0.3F, kTotal | kTakesNulls},
    {"IS_DISTINCT", IsDistinct, 0.3F, kTotal | kTakesNulls},
    {"RELABEL", Relabel, 0.2F, kTotal},
};

}  // namespace

Families LogicKernels() { return kFamilies; }

}  // namespace avq::engine
