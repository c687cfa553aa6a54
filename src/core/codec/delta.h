// Packs at most a vector of values as the steps between them, or as they are if that is smaller.
#ifndef AVQ_CORE_CODEC_DELTA_H
#define AVQ_CORE_CODEC_DELTA_H

#include "core/base/bytes.h"
#include "core/base/vectors.h"
#include "core/codec/packed_view.h"

namespace avq {

size_t SeriesSize(Ints values);
void WriteSeries(Ints values, ByteWriter& out);
void ReadSeries(ByteReader& in, MutableInts out);

// Reads some of a series' values.
class SeriesView {
 public:
  // Takes the whole series, which must have a value, from the reader, and points into its bytes.
  SeriesView(ByteReader& in, size_t count);

  // At least one must be wanted.
  void Read(Extent wanted, uint32_t* out) const;

 private:
  uint32_t mode_;
  uint32_t first_;
  PackedView packed_;
};

}  // namespace avq

#endif
