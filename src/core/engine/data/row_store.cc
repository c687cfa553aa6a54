#include "core/engine/data/row_store.h"

#include <numeric>

#include "core/engine/data/packed_numeric.h"

namespace avq::engine {
namespace {

void FlagNullAddresses(Vector& out) {
  const std::span<const Datum> datums(out.datums(), out.size());
  if (std::ranges::find(datums, 0) == datums.end()) return;
  uint8_t* nulls = out.StartNulls();
  for (size_t row = 0; row < datums.size(); ++row) nulls[row] = datums[row] == 0 ? 1 : 0;
}

}  // namespace

void ShowWords(std::span<const uint64_t> words, const uint8_t* nulls, Vector& out) {
  if (out.type().kind == AVQ_KIND_NUMERIC) return UnpackNumerics(words, out);
  out.BorrowDatums(static_cast<uint32_t>(words.size()), words.data());
  if (out.type().by_value) {
    out.BorrowNulls(nulls);
  } else {
    FlagNullAddresses(out);
  }
}

void StoredColumn::CopyWords(Vector& values, bool expand, uint64_t* words) {
  if (type_.kind == AVQ_KIND_NUMERIC) return PackNumerics(values, arena_, words);
  const Datum* datums = expand ? values.plain_datums() : values.datums();
  if (type_.by_value) {
    std::copy_n(datums, values.size(), words);
    return;
  }
  may_be_toasted_ |= !expand && values.may_be_toasted();
  for (uint32_t row = 0, size = values.size(); row < size; ++row) {
    const bool repeats = row > 0 && datums[row] == datums[row - 1];
    words[row] = repeats ? words[row - 1] : datums[row] == 0 ? 0 : arena_.Copy(type_, datums[row]);
  }
}

void StoredColumn::Extend(size_t size) {
  words_.Extend(size);
  if (nulls() != nullptr) nulls_.Extend(size);
}

void StoredColumn::Append(Vector& values, bool expand) {
  const size_t first = size();
  Extend(first + values.size());
  CopyWords(values, expand, words_.data() + first);
  if (type_.by_value && values.nulls() != nullptr)
    std::copy_n(values.nulls(), values.size(), nulls_.Extend(size()) + first);
}

void StoredColumn::Put(Ints places, Vector& values, bool expand) {
  AVQ_ASSERT(places.size() == values.size());
  std::array<uint64_t, kVectorSize> words;
  CopyWords(values, expand, words.data());
  for (size_t row = 0; row < places.size(); ++row) words_[places[row]] = words[row];

  const uint8_t* flags = values.nulls();
  if (!type_.by_value || (flags == nullptr && nulls() == nullptr)) return;
  nulls_.Extend(size());
  for (uint32_t row = 0; row < places.size(); ++row)
    nulls_[places[row]] = IsNull(flags, row) ? 1 : 0;
}

void StoredColumn::Read(Ints places, Vector& out) const {
  const auto count = static_cast<uint32_t>(places.size());
  const uint64_t* from = words();
  if (type_.kind == AVQ_KIND_NUMERIC) {
    std::array<uint64_t, kVectorSize> picked;
    for (uint32_t row = 0; row < count; ++row) picked[row] = from[places[row]];
    return UnpackNumerics({picked.data(), count}, out);
  }
  Datum* __restrict datums = out.StartDatums(count);
  for (uint32_t row = 0; row < count; ++row) datums[row] = from[places[row]];
  out.SetMayBeToasted(may_be_toasted_);
  if (!type_.by_value) return FlagNullAddresses(out);
  if (nulls() == nullptr) return;
  uint8_t* flags = out.StartNulls();
  for (uint32_t row = 0; row < count; ++row) flags[row] = nulls_[places[row]];
}

void StoredColumn::Clear() {
  words_.Clear();
  nulls_.Release();
  arena_.Clear();
  may_be_toasted_ = false;
}

RowStore::RowStore(Types types) : types_(types.begin(), types.end()), expands_(types.size()) {
  columns_.reserve(types.size());
  for (const Type type : types) columns_.emplace_back(type);
}

size_t RowStore::memory() const {
  size_t sum = 0;
  for (const StoredColumn& column : columns_) sum += column.memory();
  return sum;
}

size_t RowStore::bytes() const {
  size_t sum = 0;
  for (const StoredColumn& column : columns_)
    sum += size_ * sizeof(uint64_t) + column.value_bytes();
  return sum;
}

void RowStore::Append(Chunk& chunk) {
  AVQ_ASSERT(chunk.types().size() >= columns_.size() && size_ <= UINT32_MAX - kVectorSize);
  for (uint32_t i = 0; i < columns_.size(); ++i) columns_[i].Append(chunk.Column(i), expands_[i]);
  size_ += chunk.size();
}

void RowStore::Clear() {
  for (StoredColumn& column : columns_) column.Clear();
  size_ = 0;
}

void StoredChunk::Show(const RowStore& store, Ints places) {
  store_ = &store;
  places_ = places;
  Start(static_cast<uint32_t>(places.size()));
}

void StoredChunk::ShowStretch(const RowStore& store, Extent places) {
  AVQ_ASSERT(places.size() <= kVectorSize && places.end <= store.size());
  std::iota(room_.get(), room_.get() + places.size(), places.begin);
  Show(store, {room_.get(), places.size()});
}

Vector& StoredChunk::Load(uint32_t column) {
  store_->column(column).Read(places_, Own(column));
  return Own(column);
}

bool StoredChunk::ReadAlone(uint32_t column, Rows rows, Vector& out) {
  IntVector places;
  for (size_t i = 0; i < rows.size(); ++i) places[i] = places_[rows[i]];
  store_->column(column).Read({places.data(), rows.size()}, out);
  return true;
}

}  // namespace avq::engine
