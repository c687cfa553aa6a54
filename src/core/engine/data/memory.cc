#include "core/engine/data/memory.h"

#include <sys/mman.h>

#include <cstdlib>

namespace avq::engine {
namespace {

// A huge page. Touching one costs far less than touching as many small ones.
constexpr size_t kMappedSize = size_t{2} << 20;
constexpr size_t kFirstPiece = 1024;
constexpr size_t kLargestPiece = 16 * kMappedSize;

bool IsMapped(size_t size) { return size >= kMappedSize; }

// Only aligned stretches get huge pages, so it maps more than it needs and trims the ends.
uint8_t* Map(size_t size) {
  void* mapped =
      mmap(nullptr, size + kMappedSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t before = AlignUp(address, kMappedSize) - address;
  uint8_t* bytes = static_cast<uint8_t*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(bytes + size, kMappedSize - before);
#ifdef MADV_HUGEPAGE
  madvise(bytes, size, MADV_HUGEPAGE);
#endif
  return bytes;
}

// Hands the pages over, where the system can.
bool MovePages(uint8_t* from, size_t size, uint8_t* to, size_t new_size) {
#ifdef MREMAP_FIXED
  return mremap(from, size, new_size, MREMAP_MAYMOVE | MREMAP_FIXED, to) != MAP_FAILED;
#else
  return false;
#endif
}

}  // namespace

Region::~Region() {
  if (IsMapped(size_)) {
    munmap(bytes_, size_);
  } else {
    std::free(bytes_);
  }
}

void Region::Grow(size_t size) {
  AVQ_ASSERT(size > size_);
  Region grown;
  if (IsMapped(size)) size = AlignUp(size, kMappedSize);
  grown.bytes_ = IsMapped(size) ? Map(size) : static_cast<uint8_t*>(std::calloc(size, 1));
  if (grown.bytes_ == nullptr) throw std::bad_alloc();
  grown.size_ = size;
  if (IsMapped(size_) && MovePages(bytes_, size_, grown.bytes_, size)) {
    bytes_ = nullptr;
    size_ = 0;
  } else if (size_ > 0) {
    std::memcpy(grown.bytes_, bytes_, size_);
  }
  *this = std::move(grown);
}

// What lies unused of a mapped region takes no memory, and of a tiny one hardly any.
void Region::GrowWithSpare(size_t size) {
  Grow(std::max(size, size_ + (IsMapped(size_) || size_ < kFirstPiece ? size_ : size_ / 4)));
}

size_t Region::Footprint(size_t touched) const {
  return IsMapped(size_) ? AlignUp(touched, kMappedSize) : size_;
}

// Each piece is a quarter of all before it, which bounds the share that lies unused.
uint8_t* Arena::AllocateInNewPiece(size_t size) {
  Region piece;
  piece.Grow(std::max({size + AVQ_READ_SLACK, std::exchange(next_piece_, 0),
                       std::clamp(memory() / 4, kFirstPiece, kLargestPiece)}));
  const size_t before = memory();
  pieces_.push_back(std::move(piece));
  earlier_ = before;
  room_ = pieces_.back().size() - AVQ_READ_SLACK;
  used_ = size;
  return pieces_.back().data();
}

// After several pieces, the next is as large as all of them, so that later rounds need only that.
void Arena::Clear() {
  const size_t size = memory();
  if (pieces_.size() > 1 || IsMapped(size)) {
    Release();
    next_piece_ = IsMapped(2 * size) ? 0 : size + size / 4;
  }
  used_ = 0;
}

}  // namespace avq::engine
