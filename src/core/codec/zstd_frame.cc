#include "core/codec/zstd_frame.h"

#include <zstd.h>

namespace avq {
namespace {

constexpr int kLevel = 3;

// Contexts take longer to set up than a small frame to code, so each thread keeps its own.
template <typename Context, Context* (*kCreate)(), size_t (*kFree)(Context*)>
Context* ThreadContext() {
  thread_local std::unique_ptr<Context, size_t (*)(Context*)> context(nullptr, kFree);
  if (context == nullptr) context.reset(kCreate());
  if (context == nullptr) throw std::bad_alloc();
  return context.get();
}

}  // namespace

FrameWriter::FrameWriter(Bytes history)
    : history_(ZSTD_createCDict(history.data(), history.size(), kLevel), ZSTD_freeCDict) {
  if (history_ == nullptr) throw std::bad_alloc();
}

void FrameWriter::Write(Bytes plain, ByteWriter& out) const {
  std::vector<uint8_t> frame(ZSTD_compressBound(plain.size()));
  ZSTD_CCtx* context = ThreadContext<ZSTD_CCtx, ZSTD_createCCtx, ZSTD_freeCCtx>();
  const size_t size = history_ != nullptr
                          ? ZSTD_compress_usingCDict(context, frame.data(), frame.size(),
                                                     plain.data(), plain.size(), history_.get())
                          : ZSTD_compressCCtx(context, frame.data(), frame.size(), plain.data(),
                                              plain.size(), kLevel);
  // With room for the worst case, only allocation can fail.
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  out.Varint(size);
  out.Append({frame.data(), size});
}

// The library's codes for a missing or unreadable size are the largest integers.
Frame::Frame(ByteReader& in, size_t max_plain_size)
    : coded_(in.Take(in.Varint())),
      plain_size_(ZSTD_getFrameContentSize(coded_.data(), coded_.size())) {
  CheckIntact(plain_size_ <= max_plain_size, "a zstd frame has an impossible size");
}

void Frame::Read(Bytes history, void* to) const {
  const size_t size = ZSTD_decompress_usingDict(
      ThreadContext<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx>(), to, plain_size_, coded_.data(),
      coded_.size(), history.data(), history.size());
  CheckIntact(size == plain_size_, "a zstd frame is damaged");
}

}  // namespace avq
