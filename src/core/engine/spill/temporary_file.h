// A file that an operator appends to and reads back. The host creates it at the first write.
#ifndef AVQ_CORE_ENGINE_SPILL_TEMPORARY_FILE_H
#define AVQ_CORE_ENGINE_SPILL_TEMPORARY_FILE_H

#include <optional>

#include "core/engine/data/memory.h"

namespace avq::engine {

struct FileExtent {
  uint64_t begin;
  uint64_t end;
};

// Its destructor leaves the file to the host, since after an error the host has closed it already.
class TemporaryFile {
 public:
  explicit TemporaryFile(void* files) : files_(files) {}
  // Another process's part of an exchange, to be read.
  static TemporaryFile Of(const AvqPart& part);

  // All its bytes, if none has been written out yet.
  std::optional<Bytes> Unwritten() const {
    return file_ == nullptr ? std::optional(Bytes(buffer_.data(), buffered_)) : std::nullopt;
  }
  uint64_t size() const { return written_ + buffered_; }
  // Adds bytes, which the caller fills in before its next call. They start at a multiple of 8 in
  // memory, if all sizes are such multiples.
  uint8_t* Append(size_t size);
  // Writes what is buffered, and frees the buffer.
  void Flush();
  // Only what has been flushed.
  void Read(uint64_t offset, std::span<uint8_t> bytes) const;
  // It is then as new.
  void Close();

 private:
  void WriteBuffer();

  void* files_;
  void* file_ = nullptr;
  const uint8_t* borrowed_ = nullptr;  // in place of a file
  uint64_t written_ = 0;
  Region buffer_;
  size_t buffered_ = 0;
};

}  // namespace avq::engine

#endif
