// Collects rows that come one by one: those of loose pages, and of the server's own plan nodes.
#ifndef AVQ_CORE_ENGINE_DATA_ROW_CHUNK_H
#define AVQ_CORE_ENGINE_DATA_ROW_CHUNK_H

#include "core/engine/data/chunk.h"

namespace avq::engine {

class RowChunk final : public Chunk {
 public:
  RowChunk(Types types, size_t max_bytes)
      : Chunk(types), columns_(types.size()), max_bytes_(max_bytes) {}

  void Clear();
  // As avq_row_chunk_add. Returns whether it is full.
  bool Add(const Datum* values, const bool* nulls, const uint32_t* places);

  bool MayBeToasted(uint32_t column) override { return columns_[column].has_toasted; }

 private:
  struct Collected {
    RowBuffer<Datum> datums;
    RowBuffer<uint8_t> nulls;
    bool has_nulls = false;
    bool has_toasted = false;
  };

  Vector& Load(uint32_t column) override;

  std::vector<Collected> columns_;
  Arena arena_;
  size_t max_bytes_;
};

}  // namespace avq::engine

#endif
