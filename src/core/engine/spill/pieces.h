// Rows on disk. A piece is up to a chunk of them, column by column, and pieces follow each other.
//
// It starts with its size and its row count, in 8 bytes each. A column is 8 bytes of flags, its
// words, any NULL flags, and the values that it has by reference. The words of those are offsets in
// the piece. Each part is padded to a multiple of 8 bytes.
#ifndef AVQ_CORE_ENGINE_SPILL_PIECES_H
#define AVQ_CORE_ENGINE_SPILL_PIECES_H

#include "core/engine/data/row_store.h"
#include "core/engine/spill/temporary_file.h"

namespace avq::engine {

// Appends the rows at these places. A piece has about `piece_bytes` at most, or one row.
void WritePieces(const RowStore& store, Ints places, size_t piece_bytes, TemporaryFile& file);

// Reads the pieces that lie in a stretch of a file.
class PieceChunk final : public Chunk {
 public:
  explicit PieceChunk(Types types) : Chunk(types), starts_(types.size()) {}

  // A stretch of up to `first_read` bytes is read whole.
  void Open(const TemporaryFile& file, FileExtent extent, uint32_t first_read = 32 << 10);
  // Moves to the next piece. Returns false after the last.
  bool Advance();
  size_t memory() const { return buffer_.size(); }

  bool MayBeToasted(uint32_t column) override;

 private:
  Vector& Load(uint32_t column) override;

  const TemporaryFile* file_ = nullptr;
  FileExtent left_{};
  uint32_t first_read_ = 0;
  uint64_t next_size_ = 0;  // if it came with the last piece
  Region buffer_;
  std::vector<size_t> starts_;
};

}  // namespace avq::engine

#endif
