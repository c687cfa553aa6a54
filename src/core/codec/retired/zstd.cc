// Stores strings in zstd frames. A vector of long strings has several frames, so that reading one
// string decodes only its own. A long sequence has a sample of itself in the header, as history
// that every frame can refer to.
//
// Where lengths vary, a terminator after each string replaces them: it joins the matches around it,
// and so costs less.
#include "core/codec/packing.h"
#include "core/codec/retired/retired.h"
#include "core/codec/zstd_frame.h"

namespace avq {
namespace {

constexpr size_t kMaxHistory = size_t{512} * 1024;
constexpr uint32_t kNoTerminator = 256;

// The decode table is empty, or has these words and then the history's bytes.
enum TableWord { kTerminatorWord, kHistorySizeWord, kFirstHistoryWord };

// Closes the gaps in place, and turns each string's count of inner terminators into its length.
void RemoveTerminators(std::span<uint8_t> bytes, uint8_t terminator, MutableInts numbers) {
  const uint8_t* from = bytes.data();
  const uint8_t* end = from + bytes.size();
  uint8_t* to = bytes.data();
  for (uint32_t& number : numbers) {
    const uint8_t* next = from;
    for (uint64_t left = uint64_t{number} + 1; left > 0; --left) {
      next = static_cast<const uint8_t*>(std::memchr(next, terminator, end - next));
      CheckIntact(next != nullptr, "a string has no end");
      ++next;
    }
    number = static_cast<uint32_t>(next - 1 - from);
    std::memmove(to, from, number);
    to += number;
    from = next;
  }
}

Bytes HistoryIn(const DecodeTable& table) {
  if (table.empty()) return {};
  return {reinterpret_cast<const uint8_t*>(table.data() + kFirstHistoryWord),
          table[kHistorySizeWord]};
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  IntVector numbers;
  ReadPacked(chunk, {numbers.data(), count});
  std::vector<Frame> frames;
  Extent decoded{0, 0};
  size_t size = 0;
  while (decoded.end < wanted.end) {
    const uint32_t strings = chunk.Varint(count - decoded.end);
    const Frame frame(chunk, size_t{strings} * (kMaxStringSize + 1));
    decoded.end += strings;
    if (decoded.end <= wanted.begin) {
      decoded.begin = decoded.end;
    } else {
      frames.push_back(frame);
      size += frame.plain_size();
    }
  }

  const std::span bytes(out.Allocate(size), size);
  uint8_t* to = bytes.data();
  for (const Frame& frame : frames) {
    frame.Read(HistoryIn(table), to);
    to += frame.plain_size();
  }

  const MutableInts lengths = out.StartLengths(decoded.size());
  std::copy_n(numbers.data() + decoded.begin, lengths.size(), lengths.data());
  if (!table.empty() && table[kTerminatorWord] != kNoTerminator) {
    RemoveTerminators(bytes, static_cast<uint8_t>(table[kTerminatorWord]), lengths);
    size -= lengths.size();
  }
  CheckIntact(out.FinishLengths() == size, "strings do not fill their frames");
  return decoded.begin;
}

}  // namespace

DecodeTable ReadZstdHeader(ByteReader& header) {
  if (header.rest().empty()) return {};
  DecodeTable table{header.Varint(kNoTerminator), 0};
  if (header.rest().empty()) return table;
  const Frame history(header, kMaxHistory);
  table[kHistorySizeWord] = static_cast<uint32_t>(history.plain_size());
  table.resize(kFirstHistoryWord + history.plain_size() / sizeof(uint32_t) + 1);
  history.Read({}, &table[kFirstHistoryWord]);
  return table;
}

constinit const StringCodec kZstdCodec{
    .id = CodecId::kZstd, .decode = Decode, .prepare = ReadZstdHeader};

}  // namespace avq
