// Works out, for each row of a segment, where its partition, its peers and its frame lie. Peers are
// the rows of a partition that tie in the window's order. Each stretch excludes its end.
#ifndef AVQ_CORE_ENGINE_WINDOW_LAYOUT_H
#define AVQ_CORE_ENGINE_WINDOW_LAYOUT_H

#include "core/avq_sort.h"
#include "core/engine/window/spool.h"

namespace avq::engine {

// The spool's last column says what each row is the first of, or has 0.
inline constexpr int64_t kStartsPeers = 1;
inline constexpr int64_t kStartsPartition = 2;

// What a window's functions and frame need to see around a row.
struct Reach {
  explicit Reach(const AvqWindowPlan& plan);

  bool has_frame = false;
  bool tells_peers = false;
  bool to_last_peer = false;
  bool to_last_row = false;  // of the partition
  int64_t rows_ahead = 0;
  int64_t rows_behind = 0;  // apart from the frame
};

class Layout {
 public:
  using Positions = std::array<Position, kVectorSize>;

  // The plan and the spool must outlive it.
  Layout(const AvqWindowPlan& plan, Spool& spool);

  const Reach& reach() const { return reach_; }
  // For rows that are being added to the spool at `first`.
  void NoteMarks(Position first, std::span<const int64_t> marks);
  // The rows before it can be laid out, although more may follow.
  Position EndOfReady() const;
  // Segments must come in their order.
  void Advance(Segment next);
  // Later segments need no row before it.
  Position FirstNeeded() const;

  Segment segment;
  uint32_t size = 0;
  // An end that lies beyond the reach may be too early.
  Positions partition_starts;
  Positions partition_ends;
  Positions peer_starts;  // only if the reach tells peers
  Positions peer_ends;
  Positions frame_starts;  // only if it has a frame; neither ever goes back
  Positions frame_ends;

 private:
  struct Boundaries {
    int64_t mark;
    SpoolCursor cursor;
    Position last_start = 0;  // in the spool
    Position start = 0;       // of the last row that has been laid out
    Position searched = 0;
  };
  struct ValueSearch {
    SpoolCursor cursor;
    Position position = 0;
  };

  void FindStretches(Boundaries& boundaries, Positions& starts, Positions& ends);
  void FindEdges(bool is_end, Positions& edges);
  void FindByValues(int64_t offset, bool is_end, Positions& edges);

  const AvqWindowPlan& plan_;
  Spool& spool_;
  Reach reach_;
  uint32_t marks_column_;
  Boundaries partitions_;
  Boundaries peers_;
  std::array<std::optional<ValueSearch>, 2> searches_;
};

}  // namespace avq::engine

#endif
