// The string codecs of format 1. Blocks that have them are still read, but none is written.
#ifndef AVQ_CORE_CODEC_RETIRED_RETIRED_H
#define AVQ_CORE_CODEC_RETIRED_RETIRED_H

#include "core/codec/string_codec.h"

namespace avq {

extern const StringCodec kRawCodec;
extern const StringCodec kPrefixCodec;
extern const StringCodec kSymbolsCodec;
extern const StringCodec kZstdCodec;
extern const StringCodec kPrefixZstdCodec;
extern const StringCodec kPlanesZstdCodec;
extern const StringCodec kJsonbZstdCodec;

// The `prepare` of zstd, and of the codecs that hand their strings to it.
DecodeTable ReadZstdHeader(ByteReader& header);

}  // namespace avq

#endif
