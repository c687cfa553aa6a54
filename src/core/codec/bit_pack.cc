#include "core/codec/int_codec.h"
#include "core/codec/packing.h"

namespace avq {

constinit const IntCodec kBitPackCodec =
    VectorwiseCodec<PackedSize, WritePacked, ReadPacked>(CodecId::kBitPack, 0, ReadPackedAt);

}  // namespace avq
