// The calls to the zstd library. A frame may refer to history: bytes that both sides have already.
#ifndef AVQ_CORE_CODEC_ZSTD_FRAME_H
#define AVQ_CORE_CODEC_ZSTD_FRAME_H

#include <memory>

#include "core/base/bytes.h"

struct ZSTD_CDict_s;

namespace avq {

class FrameWriter {
 public:
  FrameWriter() = default;
  // Copies the history, which must not start with zstd's magic number.
  explicit FrameWriter(Bytes history);

  // Writes the frame's size, and then the frame.
  void Write(Bytes plain, ByteWriter& out) const;

 private:
  std::shared_ptr<ZSTD_CDict_s> history_;
};

class Frame {
 public:
  // Takes what FrameWriter wrote. More than `max_plain_size` counts as corruption.
  Frame(ByteReader& in, size_t max_plain_size);

  size_t plain_size() const { return plain_size_; }
  void Read(Bytes history, void* to) const;

 private:
  Bytes coded_;
  size_t plain_size_;
};

}  // namespace avq

#endif
