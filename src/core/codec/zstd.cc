// Stores the strings' lengths, and then their bytes in zstd frames. A vector of long strings has
// several frames, so that reading one string decodes only its own. A long sequence has a sample of
// itself in the header, as history that every frame can refer to.
#include <zstd.h>

#include <memory>

#include "core/codec/packing.h"
#include "core/codec/string_codec.h"

namespace avq {
namespace {

constexpr int kLevel = 7;
// A frame ends with the string that brings it to this size.
constexpr size_t kFrameBytes = size_t{128} * 1024;
constexpr size_t kUsualHistory = size_t{96} * 1024;
constexpr size_t kMaxHistory = size_t{512} * 1024;

// Contexts take longer to set up than a small frame to code, so each thread keeps its own.
template <typename Context, Context* (*kCreate)(), size_t (*kFree)(Context*)>
Context* ThreadContext() {
  thread_local std::unique_ptr<Context, size_t (*)(Context*)> context(nullptr, kFree);
  if (context == nullptr) context.reset(kCreate());
  if (context == nullptr) throw std::bad_alloc();
  return context.get();
}

// A small frame has too few matches to repay a search for them.
int LevelFor(Bytes plain) { return plain.size() < size_t{16} * 1024 ? 1 : kLevel; }

void WriteFrame(Bytes plain, const ZSTD_CDict* history, ByteWriter& chunk) {
  std::vector<uint8_t> frame(ZSTD_compressBound(plain.size()));
  ZSTD_CCtx* context = ThreadContext<ZSTD_CCtx, ZSTD_createCCtx, ZSTD_freeCCtx>();
  const size_t size = history != nullptr
                          ? ZSTD_compress_usingCDict(context, frame.data(), frame.size(),
                                                     plain.data(), plain.size(), history)
                          : ZSTD_compressCCtx(context, frame.data(), frame.size(), plain.data(),
                                              plain.size(), LevelFor(plain));
  // With room for the worst case, only allocation can fail.
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  chunk.Varint(size);
  chunk.Append({frame.data(), size});
}

void EncodeVector(Strings strings, const ZSTD_CDict* history, ByteWriter& chunk) {
  WriteLengths(strings, chunk);
  ByteWriter plain;
  for (size_t i = 0; i < strings.size(); ++i) {
    plain.Append(strings[i]);
    if (plain.size() >= kFrameBytes || i + 1 == strings.size()) {
      WriteFrame(plain.bytes(), history, chunk);
      plain.DropLast(plain.size());
    }
  }
}

ByteWriter SampleHistory(StringVectors vectors) {
  ByteWriter history;
  const size_t total = TotalSize(vectors);
  if (total < 2 * kFrameBytes) return history;
  // A reader decodes the history before its first vector, so their sizes stay in proportion.
  const size_t size =
      std::min(std::clamp(2 * total / vectors.size(), kUsualHistory, kMaxHistory), total / 6);
  // zstd would parse bytes that start with its magic number, instead of taking them as they are.
  history.Byte(0);
  for (const Bytes string : EveryNth(vectors, 0, total / size + 1)) {
    history.Append(string.first(std::min(string.size(), size - history.size())));
  }
  return history;
}

VectorEncoder Train(StringVectors vectors, ByteWriter& header) {
  const ByteWriter sample = SampleHistory(vectors);
  std::shared_ptr<ZSTD_CDict> history;
  if (sample.size() > 0) {
    header.Varint(sample.size());
    WriteFrame(sample.bytes(), nullptr, header);
    history.reset(ZSTD_createCDict(sample.bytes().data(), sample.size(), kLevel), ZSTD_freeCDict);
    if (history == nullptr) throw std::bad_alloc();
  }
  return [history](Strings strings, ByteWriter& chunk) {
    EncodeVector(strings, history.get(), chunk);
  };
}

struct Frame {
  Bytes coded;
  size_t plain_size;
};

// The table, if there is one, has the size of the history and then its bytes.
void ReadFrame(const Frame& frame, const DecodeTable& table, void* to) {
  const size_t size = ZSTD_decompress_usingDict(
      ThreadContext<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx>(), to, frame.plain_size,
      frame.coded.data(), frame.coded.size(), table.empty() ? nullptr : table.data() + 1,
      table.empty() ? 0 : table[0]);
  CheckIntact(size == frame.plain_size, "a zstd frame is damaged");
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  IntVector lengths;
  ReadPacked(chunk, {lengths.data(), count});
  std::vector<Frame> frames;
  Extent decoded{0, 0};
  while (decoded.end < wanted.end) {
    size_t size = 0;
    while (decoded.end < count && size < kFrameBytes) size += lengths[decoded.end++];
    const Bytes coded = chunk.Take(chunk.Varint());
    if (decoded.end <= wanted.begin) {
      decoded.begin = decoded.end;
      continue;
    }
    CheckIntact(ZSTD_getFrameContentSize(coded.data(), coded.size()) == size,
                "a zstd frame has the wrong size");
    frames.push_back({coded, size});
  }

  std::copy_n(lengths.data() + decoded.begin, decoded.size(),
              out.StartLengths(decoded.size()).data());
  uint8_t* to = out.Allocate(out.FinishLengths());
  for (const Frame& frame : frames) {
    ReadFrame(frame, table, to);
    to += frame.plain_size;
  }
  return decoded.begin;
}

}  // namespace

DecodeTable ReadZstdHistory(ByteReader& header) {
  if (header.rest().empty()) return {};
  const uint32_t size = header.Varint(kMaxHistory);
  DecodeTable table(2 + size / sizeof(uint32_t));
  table[0] = size;
  ReadFrame({header.Take(header.Varint()), size}, {}, &table[1]);
  return table;
}

constinit const StringCodec kZstdCodec{CodecId::kZstd, 1.1, 256, Train, Decode, ReadZstdHistory};

}  // namespace avq
