// A segment is one coded sequence: a header that all vectors share, and a chunk for each vector.
// The directory names its codec and finds those, by a SegmentRecord or by a descriptor of varints.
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

  CodecId codec() const { return codec_; }
  Bytes header_bytes() const { return header_.bytes(); }
  size_t size() const { return header_.size() + chunks_.size(); }
  size_t chunk_count() const { return ends_.size(); }
  Bytes Chunk(size_t vector) const {
    const size_t begin = vector == 0 ? 0 : ends_[vector - 1];
    return chunks_.bytes().subspan(begin, ends_[vector] - begin);
  }

  // Writes a descriptor, and the header and chunks in one piece. The two may be the same writer.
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

// Stored as it is. Segments of a wide table share a stripe, in which their chunks take turns, so
// that a whole row lies on fewer pages.
struct SegmentRecord {
  // The stripe's parts, and which of them is a vector's chunk.
  uint32_t PartCount(uint32_t vector_count) const {
    CheckIntact(slot < stripe_size, "a segment lies outside its stripe");
    return vector_count * stripe_size;
  }
  uint32_t PartOfVector(uint32_t vector) const { return vector * stripe_size + slot; }

  OffsetLine chunks;
  // From the start of the block's bodies.
  uint32_t chunks_offset;
  uint32_t header_offset;
  uint32_t header_size;
  CodecId codec;
  uint8_t stripe_size;
  uint16_t slot;
};

// Points into a block's bytes. Nothing here loads from them, as they may not be filled in yet.
class Segment {
 public:
  Segment() = default;
  // The two may be the same reader.
  Segment(ByteReader& directory, ByteReader& bodies, uint32_t vector_count)
      : codec_(static_cast<CodecId>(directory.Byte())), vector_count_(vector_count) {
    const uint32_t header_size = directory.Varint();
    parts_ = OffsetTable(directory, vector_count);
    header_ = bodies.Take(header_size);
    chunks_ = bodies.Take(parts_.total());
  }
  Segment(const SegmentRecord& record, Bytes directory, Bytes bodies, uint32_t vector_count)
      : codec_(record.codec),
        stripe_size_(record.stripe_size),
        slot_(record.slot),
        vector_count_(vector_count),
        header_(PartOf(bodies, record.header_offset, record.header_size)),
        chunks_(PartOf(bodies, record.chunks_offset, record.chunks.total)),
        parts_(record.chunks, directory, record.PartCount(vector_count)) {}

  CodecId codec() const { return codec_; }
  uint32_t stripe_size() const { return stripe_size_; }
  Bytes header() const { return header_; }
  // Those of its whole stripe.
  Bytes chunks() const { return chunks_; }

  Bytes Chunk(uint32_t vector) const {
    const Extent extent = ExtentOf(vector);
    return chunks_.subspan(extent.begin, extent.size());
  }

  // From the first of these chunks to the end of the last.
  Bytes Chunks(uint32_t first_vector, uint32_t last_vector) const {
    const uint32_t begin = ExtentOf(first_vector).begin;
    const uint32_t end = ExtentOf(last_vector).end;
    CheckIntact(begin <= end, "offsets are out of order");
    return chunks_.subspan(begin, end - begin);
  }

  // Of its header and its own chunks.
  size_t size() const {
    if (stripe_size_ == 1) return header_.size() + chunks_.size();
    size_t size = header_.size();
    for (uint32_t vector = 0; vector < vector_count_; ++vector) size += ExtentOf(vector).size();
    return size;
  }

 private:
  Extent ExtentOf(uint32_t vector) const { return parts_[vector * stripe_size_ + slot_]; }

  CodecId codec_ = CodecId::kConstant;
  uint8_t stripe_size_ = 1;
  uint16_t slot_ = 0;
  uint32_t vector_count_ = 0;
  Bytes header_;
  Bytes chunks_;
  OffsetTable parts_;
};

}  // namespace avq

#endif
