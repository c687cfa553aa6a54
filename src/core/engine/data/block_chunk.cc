#include "core/engine/data/block_chunk.h"

namespace avq::engine {
namespace {

constexpr std::array<uint16_t, kVectorSize> kAllRows = [] {
  std::array<uint16_t, kVectorSize> rows{};
  for (uint16_t row = 0; row < kVectorSize; ++row) rows[row] = row;
  return rows;
}();

}  // namespace

BlockChunk::BlockChunk(Types types, Ints sources) : Chunk(types) {
  AVQ_ASSERT(types.size() == sources.size());
  for (size_t i = 0; i < types.size(); ++i)
    columns_.push_back(std::make_unique<BlockColumn>(types[i], sources[i]));
}

void BlockChunk::Select(Reader& reader, const RowMask& rows) {
  reader_ = &reader;
  mask_ = rows;
  Start(ActiveQueryKernels().count(rows));
  is_whole_ = size() == reader.row_count();
  is_listed_ = false;
}

BlockColumn& BlockChunk::Source(uint32_t column) {
  columns_[column]->Follow(*reader_);
  return *columns_[column];
}

Rows BlockChunk::ListedRows() {
  if (is_whole_) return {kAllRows.data(), size()};
  if (!is_listed_) avq_mask_rows(&mask_, listed_.get());
  is_listed_ = true;
  return {listed_.get(), size()};
}

Summary BlockChunk::Summarize(uint32_t column) {
  Summary summary = Source(column).Summarize();
  if (!is_whole_ && summary.null_count != 0U) summary.null_count.reset();
  summary.bounds_are_tight &= is_whole_;
  return summary;
}

Vector& BlockChunk::Load(uint32_t column) {
  Source(column).Read(ListedRows(), is_whole_, Own(column));
  return Own(column);
}

bool BlockChunk::ReadAlone(uint32_t column, Rows rows, Vector& out) {
  if (!Source(column).ReadsAlone(rows.size())) return false;
  const Rows listed = ListedRows();
  std::array<uint16_t, kVectorSize> of_vector;
  for (size_t i = 0; i < rows.size(); ++i) of_vector[i] = listed[rows[i]];
  Source(column).Read({of_vector.data(), rows.size()}, false, out);
  return true;
}

}  // namespace avq::engine
