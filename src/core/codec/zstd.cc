// Stores the strings' lengths, and then their bytes in zstd frames. A vector of long strings has
// several frames, so that reading one string decodes only its own.
#include <zstd.h>

#include <memory>

#include "core/codec/packing.h"
#include "core/codec/string_codec.h"

namespace avq {
namespace {

constexpr int kLevel = 3;
// A frame ends with the string that brings it to this size.
constexpr size_t kFrameBytes = size_t{128} * 1024;

// Contexts take longer to set up than a small frame to code, so each thread keeps its own.
template <typename Context, Context* (*kCreate)(), size_t (*kFree)(Context*)>
Context* ThreadContext() {
  thread_local std::unique_ptr<Context, size_t (*)(Context*)> context(nullptr, kFree);
  if (context == nullptr) context.reset(kCreate());
  if (context == nullptr) throw std::bad_alloc();
  return context.get();
}

void WriteFrame(Bytes plain, ByteWriter& chunk) {
  std::vector<uint8_t> frame(ZSTD_compressBound(plain.size()));
  const size_t size =
      ZSTD_compressCCtx(ThreadContext<ZSTD_CCtx, ZSTD_createCCtx, ZSTD_freeCCtx>(), frame.data(),
                        frame.size(), plain.data(), plain.size(), kLevel);
  // With room for the worst case, only allocation can fail.
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  chunk.Varint(size);
  chunk.Append({frame.data(), size});
}

void EncodeVector(Strings strings, ByteWriter& chunk) {
  WriteLengths(strings, chunk);
  ByteWriter plain;
  for (size_t i = 0; i < strings.size(); ++i) {
    plain.Append(strings[i]);
    if (plain.size() >= kFrameBytes || i + 1 == strings.size()) {
      WriteFrame(plain.bytes(), chunk);
      plain.DropLast(plain.size());
    }
  }
}

VectorEncoder Train(StringVectors /*vectors*/, ByteWriter& /*header*/) { return EncodeVector; }

struct Frame {
  Bytes coded;
  size_t plain_size;
};

uint32_t Decode(const DecodeTable& /*table*/, ByteReader& chunk, uint32_t count, Extent wanted,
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
    const size_t size =
        ZSTD_decompressDCtx(ThreadContext<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx>(), to,
                            frame.plain_size, frame.coded.data(), frame.coded.size());
    CheckIntact(size == frame.plain_size, "a zstd frame is damaged");
    to += size;
  }
  return decoded.begin;
}

}  // namespace

constinit const StringCodec kZstdCodec{CodecId::kZstd, 1.12, 256, Train, Decode};

}  // namespace avq
