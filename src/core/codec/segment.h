// A segment is one coded sequence. Its body is a header that all vectors share, followed by a chunk
// for each vector. Its descriptor, which goes in the directory, names the codec and finds those.
#ifndef AVQ_CORE_CODEC_SEGMENT_H
#define AVQ_CORE_CODEC_SEGMENT_H

#include "core/codec/codec_id.h"
#include "core/codec/offset_table.h"

namespace avq {

class SegmentWriter {
 public:
  explicit SegmentWriter(CodecId codec) : codec_(codec) {}

  ByteWriter& header() { return header_; }
  ByteWriter& chunk() { return chunks_; }
  void EndChunk() { ends_.push_back(static_cast<uint32_t>(chunks_.size())); }

  // The two may be the same writer.
  void WriteTo(ByteWriter& directory, ByteWriter& bodies) const {
    directory.Byte(static_cast<uint32_t>(codec_));
    directory.Varint(header_.size());
    OffsetTable::Write(ends_, directory);
    bodies.Append(header_.bytes());
    bodies.Append(chunks_.bytes());
  }

 private:
  CodecId codec_;
  ByteWriter header_;
  ByteWriter chunks_;
  std::vector<uint32_t> ends_;
};

// Points into a block's bytes. Nothing here loads from the body, which may not be filled in yet.
class Segment {
 public:
  Segment() = default;
  Segment(ByteReader& directory, ByteReader& bodies, uint32_t vector_count)
      : codec_(static_cast<CodecId>(directory.Byte())),
        header_size_(directory.Varint()),
        chunks_(directory, vector_count),
        body_(bodies.Take(size_t{header_size_} + chunks_.total())) {}

  CodecId codec() const { return codec_; }
  Bytes body() const { return body_; }
  Bytes header() const { return body_.first(header_size_); }

  Bytes Chunk(uint32_t vector) const {
    const Extent extent = chunks_[vector];
    return body_.subspan(size_t{header_size_} + extent.begin, extent.size());
  }

  // From the first of these chunks to the end of the last.
  Bytes Chunks(uint32_t first_vector, uint32_t last_vector) const {
    const uint32_t begin = chunks_[first_vector].begin;
    const uint32_t end = chunks_[last_vector].end;
    CheckIntact(begin <= end, "offsets are out of order");
    return body_.subspan(size_t{header_size_} + begin, end - begin);
  }

 private:
  CodecId codec_ = CodecId::kConstant;
  uint32_t header_size_ = 0;
  OffsetTable chunks_;
  Bytes body_;
};

}  // namespace avq

#endif
