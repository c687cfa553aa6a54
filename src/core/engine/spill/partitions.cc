#include "core/engine/spill/partitions.h"

#include <numeric>

#include "core/engine/hash/key_values.h"

namespace avq::engine {
namespace {

// A stretch should be worth a read of its own. More rows at a time would not stay in the cache.
constexpr size_t kLeastStretch = size_t{8} << 10;
constexpr size_t kLeastPartitions = 16;
constexpr size_t kMostPartitions = 128;
constexpr size_t kMostCollected = size_t{4} << 20;

}  // namespace

size_t PartitionWriter::MemoryWithin(size_t memory) { return std::min(memory / 4, kMostCollected); }

PartitionWriter::PartitionWriter(Types types, std::span<const AvqKey> keys, uint64_t seed,
                                 AvqResources resources)
    : keys_(keys.begin(), keys.end()),
      seed_(seed),
      // The store has some room to spare, and the file has a buffer.
      max_bytes_(
          std::max(MemoryWithin(resources.memory) / 3 * 2, kLeastStretch * kLeastPartitions)),
      collected_(types),
      extents_(
          keys.empty() ? 1 : std::min(std::bit_floor(max_bytes_ / kLeastStretch), kMostPartitions)),
      file_(resources.files) {}

void PartitionWriter::Add(Chunk& chunk) {
  std::array<uint64_t, kVectorSize> hashes;
  HashKeys(chunk, keys_, seed_, hashes.data());
  const size_t first = partition_of_row_.size();
  partition_of_row_.resize(first + chunk.size());
  uint8_t* __restrict partitions = &partition_of_row_[first];
  for (uint32_t row = 0, mask = count() - 1, size = chunk.size(); row < size; ++row)
    partitions[row] = static_cast<uint8_t>(TopBits(hashes[row]) >> 24 & mask);
  collected_.Append(chunk);
  if (collected_.bytes() + collected_.size() * sizeof(uint32_t) >= max_bytes_) WriteCollected();
}

void PartitionWriter::WriteCollected() {
  std::vector<uint32_t> ends(count() + 1);
  for (const uint8_t partition : partition_of_row_) ++ends[partition + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<uint32_t> places(collected_.size());
  for (uint32_t row = 0; row < places.size(); ++row) places[ends[partition_of_row_[row]]++] = row;

  for (uint32_t partition = 0, first = 0; partition < count(); first = ends[partition++]) {
    if (first == ends[partition]) continue;
    const uint64_t begin = file_.size();
    WritePieces(collected_, Ints(places).subspan(first, ends[partition] - first), max_bytes_ / 4,
                file_);
    usage_.spills += extents_[partition].empty() ? 1 : 0;
    extents_[partition].push_back({begin, file_.size()});
  }
  usage_.peak_memory =
      std::max<uint64_t>(usage_.peak_memory, collected_.memory() + MemoryOf(places));
  usage_.spilled_bytes = file_.size();
  collected_.Clear();
  partition_of_row_.clear();
}

void PartitionWriter::Finish() {
  WriteCollected();
  collected_ = RowStore(collected_.types());
  partition_of_row_.shrink_to_fit();
}

bool PartitionRunner::StartPartition() {
  if (current_ != nullptr) AddLaterUsage(usage_, current_->usage());
  current_ = nullptr;
  stretches_.clear();
  while (stretches_.empty())
    if (!next_partition_(stretches_)) return false;
  current_ = make_();
  opened_ = 0;
  is_fed_ = false;
  return true;
}

void PartitionRunner::Feed() {
  while (!piece_.Advance()) {
    if (opened_ == stretches_.size()) {
      is_fed_ = true;
      return current_->Finish();
    }
    const Stretch& stretch = stretches_[opened_++];
    piece_.Open(*stretch.file, stretch.extent);
  }
  current_->Add(piece_);
}

Chunk* PartitionRunner::Next() {
  for (;;) {
    if (Chunk* chunk = current_ != nullptr ? current_->Next() : nullptr) return chunk;
    if (current_ != nullptr && !is_fed_) {
      Feed();
    } else if (!StartPartition()) {
      return nullptr;
    }
  }
}

AvqUsage PartitionRunner::usage() const {
  AvqUsage total = usage_;
  if (current_ != nullptr) AddLaterUsage(total, current_->usage());
  return total;
}

}  // namespace avq::engine
