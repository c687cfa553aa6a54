#include "core/engine/window/spool.h"

#include <numeric>

#include "core/engine/host.h"

namespace avq::engine {
namespace {

// Short segments would otherwise seem almost free.
size_t MemoryWithUpkeep(const RowStore& rows) {
  return rows.memory() + sizeof(RowStore) + rows.types().size() * sizeof(StoredColumn);
}

}  // namespace

std::shared_ptr<RowStore> Spool::CopyOf(Chunk& chunk) const {
  // Not make_shared, whose allocation would last as long as a weak pointer does.
  std::shared_ptr<RowStore> rows = std::make_unique<RowStore>(types());
  for (const SortKey& key : plain_) rows->Expand(key.column);
  rows->Append(chunk);
  return rows;
}

void Spool::Append(Chunk& chunk) {
  const std::shared_ptr<RowStore> rows = CopyOf(chunk);
  const size_t memory = MemoryWithUpkeep(*rows);
  end_ += chunk.size();
  Entry& entry = entries_.emplace_back(Entry{end_, nullptr, {}, {}});
  usage_.peak_memory = std::max(usage_.peak_memory, memory_ + memory);
  // A window of a few rows needs the segments on both sides, however wide they are.
  if (memory_ + memory <= memory_limit_ || entries_.size() <= 3) {
    entry.resident = rows;
    memory_ += memory;
    return;
  }

  IntVector places;
  std::iota(places.begin(), places.end(), 0);
  entry.extent.begin = file_.size();
  WritePieces(*rows, {places.data(), chunk.size()}, SIZE_MAX / 4, file_);
  file_.Flush();
  entry.extent.end = file_.size();
  usage_.spilled_bytes += entry.extent.end - entry.extent.begin;
  usage_.spills += on_disk_++ == 0 ? 1 : 0;
}

Spool::Entry& Spool::Find(Position position) {
  AVQ_ASSERT(position >= begin_ && position < end_);
  return *std::ranges::upper_bound(entries_, position, {}, &Entry::end);
}

Segment Spool::SegmentAt(Position position) {
  CheckInterrupts();
  Entry& entry = Find(position);
  std::shared_ptr<const RowStore> rows =
      entry.resident != nullptr ? entry.resident : entry.loaded.lock();
  if (rows == nullptr) {
    piece_.Open(file_, entry.extent);
    piece_.Advance();
    entry.loaded = rows = CopyOf(piece_);
  }
  return {entry.end - rows->size(), rows};
}

void Spool::DropBefore(Position position) {
  for (; !entries_.empty() && entries_.front().end <= position; entries_.pop_front()) {
    const Entry& entry = entries_.front();
    begin_ = entry.end;
    if (entry.resident != nullptr) {
      memory_ -= MemoryWithUpkeep(*entry.resident);
    } else if (--on_disk_ == 0) {
      file_.Close();
    }
  }
}

void SpoolCursor::Move(Position position) {
  if (holds_) held_.push_back(segment_);
  segment_ = spool_.SegmentAt(position);
  size_ = segment_.rows->size();
  values_ = WordsOf(segment_.rows->column(column_));
  may_be_toasted_ |= segment_.rows->column(column_).may_be_toasted();
}

}  // namespace avq::engine
