// Rows that are dealt out to partitions on disk by the hash of their keys, so that each partition
// can be worked on alone. A partition keeps the order of its rows.
#ifndef AVQ_CORE_ENGINE_SPILL_PARTITIONS_H
#define AVQ_CORE_ENGINE_SPILL_PARTITIONS_H

#include <functional>

#include "core/engine/operator.h"
#include "core/engine/spill/pieces.h"

namespace avq::engine {

// All partitions share one file: it collects rows, and then writes a stretch for each.
class PartitionWriter {
 public:
  // Rows that are partitioned again need another seed. With no keys, there is one partition.
  PartitionWriter(Types types, std::span<const AvqKey> keys, uint64_t seed, AvqResources resources);

  // What it takes of an operator's memory.
  static size_t MemoryWithin(size_t memory);

  void Add(Chunk& chunk);
  // Appends what it has collected to the file, which the caller flushes.
  void Finish();

  uint32_t count() const { return static_cast<uint32_t>(extents_.size()); }
  const std::vector<FileExtent>& ExtentsOf(uint32_t partition) const { return extents_[partition]; }
  TemporaryFile& file() { return file_; }
  AvqUsage usage() const { return usage_; }

 private:
  void WriteCollected();

  std::vector<AvqKey> keys_;
  uint64_t seed_;
  size_t max_bytes_;
  RowStore collected_;
  std::vector<uint8_t> partition_of_row_;
  std::vector<std::vector<FileExtent>> extents_;
  TemporaryFile file_;
  AvqUsage usage_{};
};

// Runs an operator of its own on each partition, one after another.
class PartitionRunner {
 public:
  struct Stretch {
    const TemporaryFile* file;
    FileExtent extent;
  };
  // Lists the stretches of another partition, of which there may be none. Returns false at the end.
  using NextPartition = std::function<bool(std::vector<Stretch>&)>;
  using MakeOperator = std::function<std::unique_ptr<Operator>()>;

  PartitionRunner(Types types, NextPartition next_partition, MakeOperator make)
      : next_partition_(std::move(next_partition)), make_(std::move(make)), piece_(types) {}

  // Returns null at the end.
  Chunk* Next();
  AvqUsage usage() const;

 private:
  bool StartPartition();
  void Feed();

  NextPartition next_partition_;
  MakeOperator make_;
  std::unique_ptr<Operator> current_;
  bool is_fed_ = false;
  std::vector<Stretch> stretches_;
  size_t opened_ = 0;
  PieceChunk piece_;
  AvqUsage usage_{};
};

}  // namespace avq::engine

#endif
