// Chooses how many tokens each class has.
#ifndef AVQ_CORE_CODEC_TOKENS_CLASS_WIDTHS_H
#define AVQ_CORE_CODEC_TOKENS_CLASS_WIDTHS_H

#include "core/codec/tokens/format.h"

namespace avq::tokens {

// Takes the tokens' uses, in falling order. The classes have room for all of the tokens.
ClassWidths ChooseWidths(Ints uses);

}  // namespace avq::tokens

#endif
