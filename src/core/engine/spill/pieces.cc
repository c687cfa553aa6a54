#include "core/engine/spill/pieces.h"

#include "core/engine/data/packed_numeric.h"
#include "core/engine/host.h"

namespace avq::engine {
namespace {

constexpr size_t kWord = sizeof(uint64_t);

struct ColumnHead {
  uint32_t size;  // in words, with the head
  uint8_t word_bytes;
  bool has_nulls;
  bool may_be_toasted;
};
static_assert(sizeof(ColumnHead) == kWord);

// Counts and many keys are small, so words that are values take 1, 4 or 8 bytes.
uint8_t WordBytes(const StoredColumn& column, Ints places) {
  if (!column.type().by_value) return kWord;
  uint64_t magnitudes = 0;
  for (const uint32_t place : places) {
    const auto value = static_cast<int64_t>(column.words()[place]);
    magnitudes |= value ^ (value >> 63);
    if (magnitudes > INT32_MAX) return kWord;
  }
  return magnitudes <= INT8_MAX ? 1 : 4;
}

bool IsAddress(Type type, uint64_t word) {
  return word != 0 && !(type.kind == AVQ_KIND_NUMERIC && IsInline(word));
}

// Numerics need even addresses, and other values with a short header need no alignment.
size_t StartOfValue(Type type, Bytes value, size_t used) {
  const bool is_free =
      type.length == AVQ_LENGTH_VARLENA && (value[0] & 1) != 0 && type.kind != AVQ_KIND_NUMERIC;
  return is_free ? used : AlignUp(used, kWord);
}

size_t FixedBytes(const StoredColumn& column, size_t rows, size_t word_bytes) {
  return kWord + AlignUp(rows * word_bytes, kWord) +
         (column.nulls() != nullptr ? AlignUp(rows, kWord) : 0);
}

size_t ColumnBytes(const StoredColumn& column, Ints places, size_t word_bytes) {
  size_t size = FixedBytes(column, places.size(), word_bytes);
  for (size_t row = 0; column.value_bytes() > 0 && row < places.size(); ++row) {
    const uint64_t word = column.words()[places[row]];
    if (!IsAddress(column.type(), word)) continue;
    const Bytes value = WholeValue(column.type(), word);
    size = StartOfValue(column.type(), value, size) + value.size();
  }
  return AlignUp(size, kWord);
}

template <typename Word>
Word* WriteWords(const StoredColumn& column, Ints places, uint8_t* to) {
  auto* __restrict words = reinterpret_cast<Word*>(to);
  const uint64_t* from = column.words();
  for (size_t row = 0; row < places.size(); ++row)
    words[row] = static_cast<Word>(from[places[row]]);
  return words;
}

// Returns where the column ends in the piece.
size_t WriteColumn(const StoredColumn& column, Ints places, uint8_t word_bytes, uint8_t* piece,
                   size_t start) {
  const Type type = column.type();
  size_t used = start + FixedBytes(column, places.size(), word_bytes);
  if (word_bytes == 1) {
    WriteWords<uint8_t>(column, places, piece + start + kWord);
  } else if (word_bytes == 4) {
    WriteWords<uint32_t>(column, places, piece + start + kWord);
  } else {
    auto* words = WriteWords<uint64_t>(column, places, piece + start + kWord);
    for (size_t row = 0; column.value_bytes() > 0 && row < places.size(); ++row) {
      if (!IsAddress(type, words[row])) continue;
      const Bytes value = WholeValue(type, words[row]);
      words[row] = StartOfValue(type, value, used);
      std::memcpy(piece + words[row], value.data(), value.size());
      used = words[row] + value.size();
    }
  }
  if (column.nulls() != nullptr) {
    uint8_t* nulls = piece + used - AlignUp(places.size(), kWord);
    for (size_t row = 0; row < places.size(); ++row) nulls[row] = column.nulls()[places[row]];
  }
  used = AlignUp(used, kWord);
  Store(piece + start, ColumnHead{static_cast<uint32_t>((used - start) / kWord), word_bytes,
                                  column.nulls() != nullptr, column.may_be_toasted()});
  return used;
}

}  // namespace

void WritePieces(const RowStore& store, Ints places, size_t piece_bytes, TemporaryFile& file) {
  const auto column_count = static_cast<uint32_t>(store.types().size());
  const size_t row_bytes = store.bytes() / std::max(store.size(), 1U) + 1;
  const size_t usual_rows = std::clamp<size_t>(piece_bytes / row_bytes, 1, kVectorSize);
  std::vector<uint8_t> word_bytes(column_count);
  for (size_t count = usual_rows; !places.empty();) {
    const Ints own = places.first(std::min(count, places.size()));
    size_t size = 2 * kWord;
    for (uint32_t i = 0; i < column_count; ++i) {
      word_bytes[i] = WordBytes(store.column(i), own);
      size += ColumnBytes(store.column(i), own, word_bytes[i]);
    }
    if (size > 2 * piece_bytes && own.size() > 1) {
      count = own.size() / 2;
      continue;
    }
    CheckInterrupts();
    uint8_t* piece = file.Append(size);
    Store<uint64_t>(piece, size);
    Store<uint64_t>(piece + kWord, own.size());
    size_t used = 2 * kWord;
    for (uint32_t i = 0; i < column_count; ++i)
      used = WriteColumn(store.column(i), own, word_bytes[i], piece, used);
    AVQ_ASSERT(used == size);
    places = places.subspan(own.size());
    count = usual_rows;
  }
}

void PieceChunk::Open(const TemporaryFile& file, FileExtent extent, uint32_t first_read) {
  first_read_ = first_read;
  file_ = &file;
  left_ = extent;
  next_size_ = 0;
}

// A short stretch is mostly one piece, so it is read whole. Otherwise each read takes the next size
// along. Either way, a piece takes one read.
bool PieceChunk::Advance() {
  if (left_.begin == left_.end) return false;
  CheckInterrupts();
  size_t have = 0;
  const auto read = [&](uint64_t wanted) {
    wanted = std::min(wanted, left_.end - left_.begin);
    if (wanted <= have) return;
    if (buffer_.size() < wanted + AVQ_READ_SLACK) buffer_.Grow(wanted + AVQ_READ_SLACK);
    file_->Read(left_.begin + have, {buffer_.data() + have, wanted - have});
    have = wanted;
  };
  if (next_size_ == 0) read(left_.end - left_.begin <= first_read_ ? first_read_ : kWord);
  const uint64_t size = next_size_ != 0 ? next_size_ : avq::Load<uint64_t>(buffer_.data());
  read(size + kWord);
  left_.begin += size;
  next_size_ = have > size ? avq::Load<uint64_t>(buffer_.data() + size) : 0;

  Start(static_cast<uint32_t>(avq::Load<uint64_t>(buffer_.data() + kWord)));
  size_t start = 2 * kWord;
  for (size_t& column_start : starts_) {
    column_start = start;
    start += kWord * avq::Load<ColumnHead>(buffer_.data() + start).size;
  }
  CheckIntact(start == size, "a temporary file is damaged");
  return true;
}

bool PieceChunk::MayBeToasted(uint32_t column) {
  return avq::Load<ColumnHead>(buffer_.data() + starts_[column]).may_be_toasted;
}

Vector& PieceChunk::Load(uint32_t column) {
  const Type type = types()[column];
  const auto head = avq::Load<ColumnHead>(buffer_.data() + starts_[column]);
  uint8_t* from = buffer_.data() + starts_[column] + kWord;
  const uint8_t* nulls = head.has_nulls ? from + AlignUp(size() * head.word_bytes, kWord) : nullptr;
  Vector& out = Own(column);
  if (head.word_bytes < kWord) {
    int64_t* values = out.StartIntegers(size());
    head.word_bytes == 1 ? std::copy_n(reinterpret_cast<const int8_t*>(from), size(), values)
                         : std::copy_n(reinterpret_cast<const int32_t*>(from), size(), values);
    out.BorrowNulls(nulls);
    return out;
  }
  const std::span words(reinterpret_cast<uint64_t*>(from), size());
  for (size_t row = 0; !type.by_value && row < words.size(); ++row)
    if (IsAddress(type, words[row])) words[row] += AddressDatum(buffer_.data());
  ShowWords(words, nulls, out);
  out.SetMayBeToasted(head.may_be_toasted);
  return out;
}

}  // namespace avq::engine
