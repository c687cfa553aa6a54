// Packs at most a vector of values as the steps between them, or as they are if that is smaller.
#ifndef AVQ_CORE_CODEC_DELTA_H
#define AVQ_CORE_CODEC_DELTA_H

#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

size_t SeriesSize(Ints values);
void WriteSeries(Ints values, ByteWriter& out);
void ReadSeries(ByteReader& in, MutableInts out);

}  // namespace avq

#endif
