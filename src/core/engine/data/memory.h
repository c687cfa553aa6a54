// Memory that the engine can count in bytes: arrays that grow, and arenas for values.
#ifndef AVQ_CORE_ENGINE_DATA_MEMORY_H
#define AVQ_CORE_ENGINE_DATA_MEMORY_H

#include <memory>
#include <utility>

#include "core/engine/data/values.h"

namespace avq::engine {

// Zeroed bytes. Large ones are mapped, so that they grow without a copy and can use huge pages.
class Region {
 public:
  Region() = default;
  Region(Region&& other) noexcept { *this = std::move(other); }
  Region& operator=(Region&& other) noexcept {
    std::swap(bytes_, other.bytes_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Region();

  uint8_t* data() const { return bytes_; }
  size_t size() const { return size_; }
  // To at least that size. The bytes may move.
  void Grow(size_t size);
  // The same, and by at least a quarter.
  void GrowWithSpare(size_t size);
  // What it takes from the system, if only so many bytes have been touched.
  size_t Footprint(size_t touched) const;

 private:
  uint8_t* bytes_ = nullptr;
  size_t size_ = 0;
};

// An array of plain items, which start as zeros.
template <typename T>
class Array {
 public:
  static_assert(std::is_trivially_copyable_v<T>);

  T* data() const { return reinterpret_cast<T*>(region_.data()); }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](size_t index) const {
    AVQ_ASSERT(index < size_);
    return data()[index];
  }
  size_t memory() const { return region_.Footprint(size_ * sizeof(T)); }

  // Never shrinks it.
  T* Extend(size_t size) {
    const size_t bytes = size * sizeof(T);
    if (bytes > region_.size()) region_.GrowWithSpare(bytes);
    size_ = std::max(size_, size);
    return data();
  }
  void Append(T item) {
    const size_t index = size_;
    Extend(index + 1)[index] = item;
  }
  // Keeps the memory.
  void Clear() {
    if (size_ > 0) std::memset(static_cast<void*>(data()), 0, size_ * sizeof(T));
    size_ = 0;
  }
  void Release() { *this = Array(); }

 private:
  Region region_;
  size_t size_ = 0;
};

// Holds values, which never move. AVQ_READ_SLACK bytes after any of them can be read.
class Arena {
 public:
  uint8_t* Allocate(size_t size, size_t alignment = sizeof(Datum)) {
    const size_t start = AlignUp(used_, alignment);
    if (start + size > room_ || pieces_.empty()) return AllocateInNewPiece(size);
    used_ = start + size;
    return pieces_.back().data() + start;
  }

  Datum Copy(Type type, Datum datum) {
    const Bytes value = WholeValue(type, datum);
    // A varlena with a short header needs no alignment.
    const bool is_short = type.length == AVQ_LENGTH_VARLENA && (value[0] & 1) != 0;
    uint8_t* room = Allocate(value.size(), is_short ? 1 : sizeof(Datum));
    std::memcpy(room, value.data(), value.size());
    return AddressDatum(room);
  }

  // Makes a varlena, whose contents the caller fills in.
  uint8_t* StartVarlena(size_t size, Datum& datum) {
    const bool is_short = size < kMaxShortVarlena;
    uint8_t* room = is_short ? Allocate(size + 1, 1) : Allocate(size + 4);
    if (is_short) {
      room[0] = ShortHeader(size + 1);
    } else {
      Store(room, static_cast<uint32_t>((size + 4) << 2));
    }
    datum = AddressDatum(room);
    return room + (is_short ? 1 : 4);
  }
  Datum Varlena(Bytes contents) {
    Datum datum = 0;
    std::ranges::copy(contents, StartVarlena(contents.size(), datum));
    return datum;
  }

  // The bytes that have been given out, with the gaps between them.
  size_t used() const { return earlier_ + used_; }
  size_t memory() const {
    return earlier_ + (pieces_.empty() ? 0 : pieces_.back().Footprint(used_));
  }
  // Forgets the values, and keeps some of the memory.
  void Clear();
  void Release() { *this = Arena(); }

 private:
  uint8_t* AllocateInNewPiece(size_t size);

  std::vector<Region> pieces_;
  size_t room_ = 0;  // in the last piece, and how much of it is used
  size_t used_ = 0;
  size_t earlier_ = 0;
  size_t next_piece_ = 0;
};

}  // namespace avq::engine

#endif
