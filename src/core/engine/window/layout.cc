#include "core/engine/window/layout.h"

#include "core/engine/data/big_decimal.h"

namespace avq::engine {
namespace {

// No input is this long, and positions stay far from overflow.
int64_t RowOffset(AvqFrameEdge edge) {
  constexpr int64_t kFar = int64_t{1} << 60;
  return edge.kind == AVQ_EDGE_ROWS ? std::clamp(edge.offset, -kFar, kFar) : 0;
}

}  // namespace

Reach::Reach(const AvqWindowPlan& plan) {
  for (const AvqWindowFunction& function : std::span(plan.functions, plan.function_count)) {
    const AvqWindowKind kind = function.kind;
    has_frame |= kind >= AVQ_WINDOW_NTH_VALUE;
    tells_peers |= kind >= AVQ_WINDOW_RANK && kind <= AVQ_WINDOW_CUME_DIST;
    to_last_row |= kind >= AVQ_WINDOW_PERCENT_RANK && kind <= AVQ_WINDOW_NTILE;
    if (kind != AVQ_WINDOW_LEAD) continue;
    rows_ahead = std::max(rows_ahead, function.number);
    rows_behind = std::max(rows_behind, -function.number);
  }
  if (!has_frame) return;
  for (const AvqFrameEdge edge : {plan.start, plan.end}) {
    tells_peers |= edge.kind == AVQ_EDGE_PEERS || edge.kind == AVQ_EDGE_VALUES;
    to_last_peer |= edge.kind == AVQ_EDGE_VALUES;
    to_last_row |= edge.kind == AVQ_EDGE_VALUES && edge.offset > 0;
    rows_ahead = std::max(rows_ahead, RowOffset(edge));
  }
  to_last_peer |= plan.end.kind == AVQ_EDGE_PEERS;
  to_last_row |= plan.end.kind == AVQ_EDGE_PARTITION;
}

Layout::Layout(const AvqWindowPlan& plan, Spool& spool)
    : plan_(plan),
      spool_(spool),
      reach_(plan),
      marks_column_(static_cast<uint32_t>(spool.types().size() - 1)),
      partitions_{kStartsPartition, SpoolCursor(spool, marks_column_)},
      peers_{kStartsPeers, SpoolCursor(spool, marks_column_)} {}

void Layout::NoteMarks(Position first, std::span<const int64_t> marks) {
  for (Boundaries* boundaries : {&partitions_, &peers_}) {
    auto end = static_cast<Position>(marks.size());
    while (end > 0 && marks[end - 1] < boundaries->mark) --end;
    if (end > 0) boundaries->last_start = first + end - 1;
  }
}

Position Layout::EndOfReady() const {
  if (reach_.to_last_row) return partitions_.last_start;
  return std::max(partitions_.last_start,
                  std::min(spool_.end() - reach_.rows_ahead,
                           reach_.to_last_peer ? peers_.last_start : spool_.end()));
}

void Layout::FindStretches(Boundaries& boundaries, Positions& starts, Positions& ends) {
  const auto* marks = reinterpret_cast<const int64_t*>(segment.rows->column(marks_column_).words());
  const int64_t mark = boundaries.mark;
  const Position first = segment.first;
  const uint32_t count = size;
  Position start = boundaries.start;
  for (uint32_t row = 0; row < count; ++row)
    starts[row] = start = marks[row] >= mark ? first + row : start;
  boundaries.start = start;

  Position end = std::max(boundaries.searched, segment.end());
  if (boundaries.last_start < end) end = spool_.end();
  while (end < spool_.end() && static_cast<int64_t>(boundaries.cursor.WordAt(end)) < mark) ++end;
  boundaries.searched = end;
  for (uint32_t row = count; row-- > 0;) {
    ends[row] = end;
    end = marks[row] >= mark ? first + row : end;
  }
}

// An edge is at the first row whose value is not before the wanted one, or for an end, is after it.
// NULLs are near only to each other. Those that come before a row are before any wanted value.
void Layout::FindByValues(int64_t offset, bool is_end, Positions& edges) {
  const uint32_t column = plan_.keys[plan_.partition_key_count].column;
  std::optional<ValueSearch>& search = searches_[is_end ? 1 : 0];
  if (!search) search.emplace(ValueSearch{SpoolCursor(spool_, column)});
  const StoredColumn& own = segment.rows->column(column);
  const auto ordinal = [descending = plan_.is_descending](uint64_t word) {
    return Int128{descending ? ~static_cast<int64_t>(word) : static_cast<int64_t>(word)};
  };

  Position place = search->position;
  for (uint32_t row = 0; row < size; ++row) {
    if (own.IsNullAt(row)) {
      edges[row] = place = is_end ? peer_ends[row] : peer_starts[row];
      continue;
    }
    const Int128 wanted = ordinal(own.words()[row]) + offset + (is_end ? 1 : 0);
    for (place = std::max(place, partition_starts[row]); place < partition_ends[row]; ++place) {
      const Int128 other = ordinal(search->cursor.WordAt(place));
      if (search->cursor.IsNullAt(place) ? place > segment.first + row : other >= wanted) break;
    }
    edges[row] = place;
  }
  search->position = place;
}

void Layout::FindEdges(bool is_end, Positions& edges) {
  const AvqFrameEdge edge = is_end ? plan_.end : plan_.start;
  if (edge.kind == AVQ_EDGE_VALUES) return FindByValues(edge.offset, is_end, edges);
  if (edge.kind != AVQ_EDGE_ROWS) {
    const Positions& same = edge.kind == AVQ_EDGE_PEERS ? is_end ? peer_ends : peer_starts
                            : is_end                    ? partition_ends
                                                        : partition_starts;
    std::copy_n(same.begin(), size, edges.begin());
    return;
  }
  const Position first = segment.first + RowOffset(edge) + (is_end ? 1 : 0);
  for (uint32_t row = 0, count = size; row < count; ++row)
    edges[row] = std::min(std::max(first + row, partition_starts[row]), partition_ends[row]);
}

void Layout::Advance(Segment next) {
  segment = std::move(next);
  size = segment.rows->size();
  FindStretches(partitions_, partition_starts, partition_ends);
  if (reach_.tells_peers) FindStretches(peers_, peer_starts, peer_ends);
  if (!reach_.has_frame) return;
  FindEdges(false, frame_starts);
  FindEdges(true, frame_ends);
  for (uint32_t row = 0, count = size; row < count; ++row)
    frame_ends[row] = std::max(frame_ends[row], frame_starts[row]);
}

// A function that goes back to the start of a partition holds that row's segment by itself.
Position Layout::FirstNeeded() const {
  Position first = segment.end() - reach_.rows_behind;
  if (reach_.has_frame) {
    first = std::min(first, frame_ends[size - 1] - 1);
    if (plan_.start.kind != AVQ_EDGE_PARTITION) first = std::min(first, frame_starts[size - 1]);
    for (const auto& search : searches_)
      if (search) first = std::min(first, search->position);
  }
  return std::max(first, partition_starts[size - 1]);
}

}  // namespace avq::engine
