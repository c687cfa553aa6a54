// The vector-at-a-time way into a block, beneath both row cursors and queries.
#ifndef AVQ_CORE_BLOCK_VECTOR_READER_H
#define AVQ_CORE_BLOCK_VECTOR_READER_H

#include "core/base/assert.h"
#include "core/block/block.h"
#include "core/document/assembler.h"

namespace avq {

// Decodes a block's columns a vector at a time, however they are stored. It keeps the last vector
// of every lane, so columns that share phi or a pairing decode it once.
//
// A result stays valid until a different vector is read. Codes never exceed the column's
// max_code(). Methods throw Error on damaged bytes.
class VectorReader {
 public:
  // Forgets what was decoded, but keeps its buffers. The block must outlive the reads.
  void Attach(Block& block);

  // The column must not be wide. The codes are aligned to 64 bytes, in room for a full vector.
  Ints Codes(uint32_t column, uint32_t vector) {
    AVQ_ASSERT(!block_->column(column).is_wide());
    return LaneValues(block_->column(column).low_lane, vector);
  }
  // For any column. `out` needs room for the vector.
  std::span<const uint64_t> WideCodes(uint32_t column, uint32_t vector, uint64_t* out);
  // The strings of a plain column's values, in its framing, with none for NULLs.
  const StringVector& PlainStrings(uint32_t column, uint32_t vector);
  // For any column. The datums may point into the buffer, and NULL's is 0.
  void Datums(uint32_t column, uint32_t vector, DatumBuffer& buffer, Datum* out);

  // The same for some rows of a document column.
  void Documents(uint32_t column, uint32_t vector, std::span<const uint16_t> rows,
                 DatumBuffer& buffer, Datum* out);
  // The datums of a part, which it keeps for all that read them.
  const Datum* PartDatums(uint32_t part, uint32_t vector);

  // The same for a few rows of a plain column, whose other strings it does not decode.
  void PlainDatumsOf(uint32_t column, uint32_t vector, std::span<const uint16_t> rows,
                     DatumBuffer& buffer, Datum* out);

  // Lets the cache misses of several columns overlap.
  void Prefetch(uint32_t column, uint32_t row) const;
  // These decode no more than the row needs, and at most its vector.
  uint64_t CodeAt(uint32_t column, uint32_t row);
  // Returns false for NULL.
  bool DatumAt(uint32_t column, uint32_t row, DatumBuffer& buffer, Datum& datum);

  Ints LaneValues(uint32_t lane, uint32_t vector);

 private:
  struct alignas(64) AlignedVector {
    IntVector values;
  };

  struct LaneCache {
    uint32_t vector = kNoVector;
    std::unique_ptr<AlignedVector> decoded;
  };

  struct StringCache {
    uint32_t vector = kNoVector;
    uint32_t first = 0;  // the index in its vector of the first decoded string
    std::unique_ptr<StringVector> decoded;
  };

  struct PartCache {
    uint32_t vector = kNoVector;
    std::vector<Datum> datums;
    DatumBuffer buffer;
  };

  void DecodeLane(uint32_t lane, uint32_t vector, MutableInts out);
  uint32_t LaneAt(uint32_t lane, uint32_t row);
  // How many of the first rows of a plain column's vector are not NULL.
  uint32_t CountValues(uint32_t column, uint32_t vector, uint32_t rows);
  const StringCache& DecodeStrings(uint32_t column, uint32_t vector, Extent wanted);
  void PlainDatums(uint32_t column, uint32_t vector, DatumBuffer& buffer, Datum* out);
  PartCache& EmptiedCache(uint32_t part);
  Datum DocumentAt(uint32_t column, uint32_t row, DatumBuffer& buffer);

  Block* block_ = nullptr;
  std::vector<LaneCache> lanes_;
  std::vector<StringCache> strings_;
  std::unique_ptr<StringVector> picked_;
  std::vector<PartCache> parts_;  // by column, once any is read
  std::vector<const Datum*> part_datums_;
  Assembler assembler_;
};

}  // namespace avq

#endif
