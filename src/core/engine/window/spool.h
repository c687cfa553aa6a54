// The rows that a window still needs, by their positions in its input. They are kept in segments of
// up to a chunk, and those that do not fit in memory wait on disk.
#ifndef AVQ_CORE_ENGINE_WINDOW_SPOOL_H
#define AVQ_CORE_ENGINE_WINDOW_SPOOL_H

#include <deque>

#include "core/engine/sort/keys.h"
#include "core/engine/spill/pieces.h"

namespace avq::engine {

using Position = int64_t;

// It stays in memory while somebody holds it, even if the spool has dropped it.
struct Segment {
  Position first = 0;
  std::shared_ptr<const RowStore> rows;

  Position end() const { return first + rows->size(); }
};

class Spool {
 public:
  // The keys' columns are stored plain. They must outlive it.
  Spool(Types types, SortKeys plain, AvqResources resources)
      : plain_(plain), memory_limit_(resources.memory), file_(resources.files), piece_(types) {}

  Types types() const { return piece_.types(); }
  Position end() const { return end_; }
  AvqUsage usage() const { return usage_; }

  // As one segment.
  void Append(Chunk& chunk);
  // Where the segment with that row ends.
  Position EndOfSegment(Position position) { return Find(position).end; }
  Segment SegmentAt(Position position);
  void DropBefore(Position position);

 private:
  struct Entry {
    Position end;
    std::shared_ptr<const RowStore> resident;
    FileExtent extent;
    std::weak_ptr<const RowStore> loaded;
  };

  Entry& Find(Position position);
  std::shared_ptr<RowStore> CopyOf(Chunk& chunk) const;

  SortKeys plain_;
  size_t memory_limit_;
  std::deque<Entry> entries_;
  Position begin_ = 0;
  Position end_ = 0;
  size_t memory_ = 0;
  size_t on_disk_ = 0;  // entries
  AvqUsage usage_{};
  TemporaryFile file_;
  PieceChunk piece_;
};

// Reads one column, and is fast if it mostly stays near.
class SpoolCursor {
 public:
  SpoolCursor(Spool& spool, uint32_t column)
      : spool_(spool), column_(column), type_(spool.types()[column]) {}

  // As a StoredColumn has it. A value by reference lasts until the cursor leaves its segment.
  uint64_t WordAt(Position position) {
    if (static_cast<uint64_t>(position - segment_.first) >= size_) Move(position);
    return values_.words[position - segment_.first];
  }
  // Only for the row that was read last.
  bool IsNullAt(Position position) const {
    return values_.IsNullAt(type_, static_cast<size_t>(position - segment_.first));
  }

  // From now until the next call, values last although the cursor moves.
  void HoldValues() {
    held_.clear();
    holds_ = !type_.by_value;
  }
  // Whether any that it has read may be.
  bool may_be_toasted() const { return may_be_toasted_; }

 private:
  void Move(Position position);

  Spool& spool_;
  uint32_t column_;
  Type type_;
  Segment segment_;
  uint32_t size_ = 0;
  WordView values_;
  bool may_be_toasted_ = false;
  bool holds_ = false;
  std::vector<Segment> held_;
};

}  // namespace avq::engine

#endif
