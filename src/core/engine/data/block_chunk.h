// The rows that a scan has selected in one vector of a block.
#ifndef AVQ_CORE_ENGINE_DATA_BLOCK_CHUNK_H
#define AVQ_CORE_ENGINE_DATA_BLOCK_CHUNK_H

#include "core/engine/data/block_column.h"

namespace avq::engine {

class BlockChunk final : public Chunk {
 public:
  BlockChunk(Types types, Ints sources);

  void Select(Reader& reader, const RowMask& rows);

  bool MayBeToasted(uint32_t column) override { return Source(column).may_be_toasted(); }
  Summary Summarize(uint32_t column) override;

 private:
  Vector& Load(uint32_t column) override;
  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override;
  BlockColumn& Source(uint32_t column);
  Rows ListedRows();

  std::vector<std::unique_ptr<BlockColumn>> columns_;
  Reader* reader_ = nullptr;
  RowMask mask_{};
  bool is_whole_ = false;
  bool is_listed_ = false;
  RowBuffer<uint16_t> listed_;
};

}  // namespace avq::engine

#endif
