#include "core/engine/data/chunk.h"

#include <numeric>

namespace avq::engine {

Chunk::Chunk(Types types) : types_(types.begin(), types.end()), slots_(types.size()) { Start(0); }

void Chunk::Start(uint32_t size) {
  static uint64_t last_serial = 0;
  AVQ_ASSERT(size <= kVectorSize);
  size_ = size;
  serial_ = ++last_serial;
}

Vector& Chunk::Own(uint32_t column) {
  std::unique_ptr<Vector>& own = slots_[column].own;
  if (own == nullptr) own = std::make_unique<Vector>(types_[column]);
  return *own;
}

Chunk& Selection::Select(Chunk& base, Rows rows) {
  AVQ_ASSERT(&base != this && std::ranges::is_sorted(rows));
  if (rows.size() == base.size()) return base;
  base_ = &base;
  rows_ = rows;
  Start(static_cast<uint32_t>(rows.size()));
  return *this;
}

Chunk& Selection::SelectStretch(Chunk& base, Extent rows) {
  if (rows.size() == base.size()) return base;
  std::iota(room(), room() + rows.size(), rows.begin);
  return Select(base, {room(), rows.size()});
}

Summary Selection::Summarize(uint32_t column) {
  Summary summary = base_->Summarize(column);
  if (summary.null_count != 0U) summary.null_count.reset();
  summary.bounds_are_tight = false;
  return summary;
}

Vector& Selection::Load(uint32_t column) {
  base_->Read(column, rows_, Own(column));
  return Own(column);
}

bool Selection::ReadAlone(uint32_t column, Rows rows, Vector& out) {
  std::array<uint16_t, kVectorSize> of_base;
  for (size_t i = 0; i < rows.size(); ++i) of_base[i] = rows_[rows[i]];
  base_->Read(column, {of_base.data(), rows.size()}, out);
  return true;
}

bool Rearrangement::MayBeToasted(uint32_t column) {
  const Origin origin = origins_[column];
  return origin.vector != nullptr ? origin.vector->may_be_toasted()
                                  : base_->MayBeToasted(origin.column);
}

Summary Rearrangement::Summarize(uint32_t column) {
  const Origin origin = origins_[column];
  return origin.vector != nullptr ? Summary{} : base_->Summarize(origin.column);
}

Vector& Rearrangement::Load(uint32_t column) {
  const Origin origin = origins_[column];
  if (origin.vector == nullptr) return base_->Column(origin.column);
  if (origin.vector->is_constant()) origin.vector->Resize(size());
  return *origin.vector;
}

bool Rearrangement::ReadAlone(uint32_t column, Rows rows, Vector& out) {
  if (origins_[column].vector != nullptr) return false;
  base_->Read(origins_[column].column, rows, out);
  return true;
}

}  // namespace avq::engine
