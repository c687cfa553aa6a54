// Stores strings in zstd frames. A vector of long strings has several frames, so that reading one
// string decodes only its own. A long sequence has a sample of itself in the header, as history
// that every frame can refer to.
//
// Where lengths vary, a terminator after each string replaces them: it joins the matches around it,
// and so costs less.
#include "core/codec/packing.h"
#include "core/codec/string_codec.h"
#include "core/codec/zstd_frame.h"

namespace avq {
namespace {

// A frame ends with the string that brings it to this size.
constexpr size_t kFrameBytes = size_t{128} * 1024;
constexpr size_t kUsualHistory = size_t{96} * 1024;
constexpr size_t kMaxHistory = size_t{512} * 1024;
constexpr uint32_t kNoTerminator = 256;

// The decode table is empty, or has these words and then the history's bytes.
enum TableWord { kTerminatorWord, kHistorySizeWord, kFirstHistoryWord };

uint32_t ChooseTerminator(StringVectors vectors) {
  constexpr size_t kMinLengthBits = 3;
  if (vectors.empty()) return kNoTerminator;
  const Strings sample = LeadingStrings(vectors);
  ByteWriter lengths;
  WriteLengths(sample, lengths);
  if (8 * lengths.size() <= kMinLengthBits * sample.size()) return kNoTerminator;

  std::array<uint32_t, 256> counts{};
  for (const Bytes string : sample) {
    for (const uint8_t byte : string) ++counts[byte];
  }
  const auto* rarest = std::ranges::min_element(counts);
  // Counting it in most strings would cost as much as their lengths.
  return *rarest <= sample.size() / 4 ? static_cast<uint32_t>(rarest - counts.data())
                                      : kNoTerminator;
}

void AppendString(Bytes string, uint32_t terminator, ByteWriter& out) {
  out.Append(string);
  if (terminator != kNoTerminator) out.Byte(terminator);
}

void WriteInnerCounts(Strings strings, uint8_t terminator, ByteWriter& chunk) {
  IntVector counts;
  for (size_t i = 0; i < strings.size(); ++i)
    counts[i] = static_cast<uint32_t>(std::ranges::count(strings[i], terminator));
  WritePacked({counts.data(), strings.size()}, chunk);
}

void EncodeVector(Strings strings, uint32_t terminator, const FrameWriter& frames,
                  ByteWriter& chunk) {
  if (terminator == kNoTerminator) {
    WriteLengths(strings, chunk);
  } else {
    WriteInnerCounts(strings, static_cast<uint8_t>(terminator), chunk);
  }
  ByteWriter plain;
  for (size_t first = 0, end = 0; first < strings.size(); first = end) {
    while (end < strings.size() && plain.size() < kFrameBytes)
      AppendString(strings[end++], terminator, plain);
    chunk.Varint(end - first);
    frames.Write(plain.bytes(), chunk);
    plain.DropLast(plain.size());
  }
}

ByteWriter SampleHistory(StringVectors vectors, uint32_t terminator) {
  ByteWriter history;
  const size_t total = TotalSize(vectors);
  if (total < 2 * kFrameBytes) return history;
  // A reader decodes the history before its first vector, so their sizes stay in proportion.
  const size_t size =
      std::min(std::clamp(2 * total / vectors.size(), kUsualHistory, kMaxHistory), total / 6);
  // zstd would parse bytes that start with its magic number, instead of taking them as they are.
  history.Byte(0);
  for (const Bytes string : EveryNth(vectors, 0, total / size + 1))
    AppendString(string, terminator, history);
  history.DropLast(history.size() - std::min(history.size(), size));
  return history;
}

VectorEncoder Train(StringVectors vectors, ByteWriter& header) {
  const uint32_t terminator = ChooseTerminator(vectors);
  const ByteWriter history = SampleHistory(vectors, terminator);
  FrameWriter frames;
  if (terminator != kNoTerminator || history.size() > 0) header.Varint(terminator);
  if (history.size() > 0) {
    frames.Write(history.bytes(), header);
    frames = FrameWriter(history.bytes());
  }
  return
      [=](Strings strings, ByteWriter& chunk) { EncodeVector(strings, terminator, frames, chunk); };
}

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

constinit const StringCodec kZstdCodec{CodecId::kZstd, 1.1, 256, Train, Decode, ReadZstdHeader};

}  // namespace avq
