#include "core/engine/spill/temporary_file.h"

#include "core/engine/host.h"

namespace avq::engine {
namespace {

// Larger writes are hardly faster.
constexpr size_t kBufferSize = size_t{64} << 10;

}  // namespace

TemporaryFile TemporaryFile::Of(const AvqPart& part) {
  TemporaryFile opened(nullptr);
  opened.file_ = part.file;
  opened.borrowed_ = static_cast<const uint8_t*>(part.bytes);
  opened.written_ = part.size;
  return opened;
}

uint8_t* TemporaryFile::Append(size_t size) {
  if (buffered_ + size > buffer_.size()) {
    WriteBuffer();
    if (size > buffer_.size()) buffer_.Grow(std::max(size, kBufferSize));
  }
  return buffer_.data() + std::exchange(buffered_, buffered_ + size);
}

void TemporaryFile::WriteBuffer() {
  if (buffered_ == 0) return;
  if (file_ == nullptr) CheckHost(Host().create_file(files_, &file_));
  CheckHost(Host().write_file(file_, written_, buffer_.data(), buffered_));
  written_ += std::exchange(buffered_, 0);
}

void TemporaryFile::Flush() {
  WriteBuffer();
  buffer_ = Region();
}

void TemporaryFile::Read(uint64_t offset, std::span<uint8_t> bytes) const {
  AVQ_ASSERT(offset + bytes.size() <= written_);
  if (file_ == nullptr) {
    std::copy_n(borrowed_ + offset, bytes.size(), bytes.begin());
    return;
  }
  CheckHost(Host().read_file(file_, offset, bytes.data(), bytes.size()));
}

void TemporaryFile::Close() {
  if (file_ != nullptr) CheckHost(Host().close_file(std::exchange(file_, nullptr)));
  written_ = buffered_ = 0;
  buffer_ = Region();
}

}  // namespace avq::engine
