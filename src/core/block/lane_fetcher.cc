#include "core/block/lane_fetcher.h"

namespace avq {

void PagedSegment::FetchInts(uint32_t length, Extent wanted, uint32_t* out) const {
  AVQ_ASSERT(wanted.begin < wanted.end && wanted.end <= length);
  const IntCodec& codec = FindIntCodec(record_.codec);
  CheckIntact(codec.fetch != nullptr, "a codec does not belong to the block's format");
  for (uint32_t first = wanted.begin; first < wanted.end;) {
    const uint32_t vector = first / kVectorSize;
    const uint32_t start = vector * kVectorSize;
    const uint32_t end = std::min(wanted.end, start + kVectorSize);
    const PagedSpan chunk = Chunk(vector);
    if (record_.stripe_size == 1)
      chunk.Prefetch(0, chunk.size() * (first - start) / VectorLength(length, vector));
    codec.fetch(Header(), chunk, VectorLength(length, vector), {first - start, end - start},
                out + (first - wanted.begin));
    first = end;
  }
}

void PagedSegment::PrefetchStripe(uint32_t length, uint32_t index) const {
  constexpr uint32_t kMaxSlots = 8;
  if (record_.stripe_size == 1 || record_.slot != 0) return;
  const uint32_t vector = index / kVectorSize;
  const uint32_t slots = std::min<uint32_t>(record_.stripe_size, kMaxSlots);
  std::array<Extent, kMaxSlots> parts;
  for (uint32_t slot = 0; slot < slots; ++slot)
    parts[slot] = record_.chunks.Part(bytes_, part_count_, record_.PartOfVector(vector) + slot);
  for (const Extent part : std::span(parts).first(slots)) {
    PagedSpan(bytes_, bodies_offset_ + record_.chunks_offset + part.begin, part.size())
        .Prefetch(0, part.size() * (index % kVectorSize) / VectorLength(length, vector));
  }
}

void LaneFetcher::MoveTo(Extent rows, bool wants_most) {
  AVQ_ASSERT(rows.begin < rows.end && rows.begin / kVectorSize == (rows.end - 1) / kVectorSize);
  rows_ = rows;
  wants_most_ = wants_most;
  ++move_;
  pool_used_ = 0;
  if (known_.size() < head_.lane_count) known_.resize(head_.lane_count);
}

LaneRecord LaneFetcher::RecordOf(uint32_t lane) {
  return bytes_.Get<LaneRecord>(head_.LaneOffset(lane));
}

const uint32_t* LaneFetcher::Values(uint32_t lane, uint64_t most) {
  CheckIntact(lane < head_.lane_count, "a column has an impossible lane");
  const Known known = Fetch(lane, nullptr);
  CheckIntact(known.max <= most, "a column has an impossible lane");
  return &pool_[known.place];
}

Ints LaneFetcher::WholeVector(uint32_t lane, IntVector& room) {
  CheckIntact(lane < head_.lane_count, "a column has an impossible lane");
  const LaneRecord record = RecordOf(lane);
  const LaneKind kind = record.Info(head_.lane_count).kind;
  const uint32_t start = rows_.begin / kVectorSize * kVectorSize;
  const uint32_t count = VectorLength(head_.row_count, start / kVectorSize);
  CheckIntact(kind <= LaneKind::kStored, "a column has an impossible lane");
  if (kind == LaneKind::kZero) {
    room.fill(0);
  } else {
    PagedSegment(bytes_, head_, record.number, VectorCount(head_.row_count))
        .FetchInts(head_.row_count, {start, start + count}, room.data());
  }
  return {room.data(), count};
}

LaneFetcher::Known LaneFetcher::Fetch(uint32_t lane, const LaneInfo* user) {
  if (known_[lane].move == move_) {
    if (user != nullptr) user->CheckSource(known_[lane].kind);
    return known_[lane];
  }
  const LaneRecord record = RecordOf(lane);
  const LaneInfo info = record.Info(head_.lane_count);
  if (user != nullptr) user->CheckSource(info.kind);
  const Known source = info.source != kNoLane ? Fetch(info.source, &info) : Known();
  const Known reference = info.reference != kNoLane ? Fetch(info.reference, &info) : Known();

  const uint32_t count = rows_.size();
  const Known known{move_, pool_used_, info.max, info.kind};
  pool_used_ += count;
  if (pool_.size() < pool_used_) pool_.resize(2 * size_t{pool_used_});
  uint32_t* out = &pool_[known.place];
  const uint32_t* from = &pool_[source.place];
  switch (info.kind) {
    case LaneKind::kZero:
      std::fill_n(out, count, 0);
      break;
    case LaneKind::kStored: {
      const PagedSegment segment(bytes_, head_, record.number, VectorCount(head_.row_count));
      if (wants_most_) segment.PrefetchStripe(head_.row_count, rows_.begin);
      segment.FetchInts(head_.row_count, rows_, out);
      break;
    }
    case LaneKind::kDigit:
      for (uint32_t i = 0; i < count; ++i) out[i] = from[i] / info.weight % (info.max + 1);
      break;
    case LaneKind::kLookup:
      CheckIntact(source.max < head_.row_count, "a table has more entries than rows");
      LookUp(PagedSegment(bytes_, head_, record.number, VectorCount(source.max + 1)),
             source.max + 1, from, out);
      break;
    case LaneKind::kDifference:
      for (uint32_t i = 0; i < count; ++i)
        out[i] = from[i] + pool_[reference.place + i] + info.bias;
      break;
  }
  uint32_t most = 0;
  for (uint32_t i = 0; i < count; ++i) most = std::max(most, out[i]);
  CheckIntact(most <= info.max, "a code is out of range");
  return known_[lane] = known;
}

// Entries that lie close together are decoded with all those between them.
void LaneFetcher::LookUp(const PagedSegment& table, uint32_t length, const uint32_t* indexes,
                         uint32_t* out) const {
  constexpr uint32_t kEntriesWorthAFetch = 64;
  const uint32_t count = rows_.size();
  const auto [least, most] = std::ranges::minmax(Ints(indexes, count));
  if (most - least < std::min(count * kEntriesWorthAFetch, 4 * kVectorSize)) {
    std::array<uint32_t, size_t{4} * kVectorSize> entries;
    table.FetchInts(length, {least, most + 1}, entries.data());
    for (uint32_t i = 0; i < count; ++i) out[i] = entries[indexes[i] - least];
    return;
  }
  for (uint32_t i = 0; i < count; ++i)
    table.FetchInts(length, {indexes[i], indexes[i] + 1}, &out[i]);
}

}  // namespace avq
