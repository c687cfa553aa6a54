// A query's view of a block: the codes and values of each column, a vector at a time.
#ifndef AVQ_CORE_QUERY_READER_H
#define AVQ_CORE_QUERY_READER_H

#include "core/block/vector_reader.h"
#include "core/query/document_view.h"
#include "core/query/joined_column.h"
#include "core/query/query_kernels.h"

namespace avq {

AvqCodeSpace CodeSpaceOf(const ColumnInfo& column);

// The vector that a query is at.
class Reader {
 public:
  void Attach(Block& block);
  void Seek(uint32_t vector) { vector_ = vector; }

  // As avq_reader_join.
  void Join(uint32_t first_index, std::span<const AvqJoinedColumn> columns);

  // As avq_reader_add_view.
  void AddView(uint32_t column, std::span<const AvqPath> paths);
  // Null for a column, and for a view that is just its column in this block.
  DocumentView* ViewAt(uint32_t index) const {
    return index >= AVQ_FIRST_VIEW ? views_[index - AVQ_FIRST_VIEW].in_block.get() : nullptr;
  }
  // As avq_reader_spans.
  std::vector<AvqSpan> Spans(Ints indexes, Extent rows) const;

  // Differs for each Attach of any reader, so that what was worked out for one block is not used on
  // the next.
  uint64_t generation() const { return generation_; }
  Block& block() { return *block_; }
  uint32_t vector() const { return vector_; }
  uint32_t row_count() const { return VectorLength(block_->row_count(), vector_); }
  const ColumnInfo& column(uint32_t index) const {
    if (const DocumentView* view = ViewAt(index)) return view->info();
    return IsJoined(index) ? joined_[index - first_joined_].info() : block_->column(Stored(index));
  }
  bool IsJoined(uint32_t index) const { return index >= first_joined_ && index < AVQ_FIRST_VIEW; }
  // The column itself, or the one that a view shows.
  uint32_t Stored(uint32_t index) const {
    return index >= AVQ_FIRST_VIEW ? views_[index - AVQ_FIRST_VIEW].column : index;
  }
  // Not for a view that has codes of its own.
  VectorSummary Summary(uint32_t column) {
    AVQ_ASSERT(ViewAt(column) == nullptr);
    return IsJoined(column) ? Joined(column).Summary(row_count())
                            : block_->Summaries(Stored(column))[vector_];
  }
  // For a column that has a dictionary.
  std::span<const Datum> DatumsByCode(uint32_t column) {
    return IsJoined(column) ? Joined(column).values_by_code() : block_->DatumsByCode(column);
  }

  Ints Codes(uint32_t column) {
    if (DocumentView* view = ViewAt(column)) return view->Codes(vector_);
    return IsJoined(column) ? Joined(column).Codes(row_count())
                            : vectors_.Codes(Stored(column), vector_);
  }
  // The values of the column's scale lane, or null if it has none.
  const uint32_t* ScaleDrops(uint32_t index) {
    const uint32_t lane = column(index).scale_lane;
    return lane == kNoLane ? nullptr : vectors_.LaneValues(lane, vector_).data();
  }
  const StringVector& PlainStrings(uint32_t column) {
    return vectors_.PlainStrings(column, vector_);
  }

  // Calls `use` with a pointer to the column's codes, of 32 bits or of 64.
  template <typename Use>
  void WithCodes(uint32_t index, Use&& use) {
    if (!column(index).is_wide()) {
      use(Codes(index).data());
    } else if (DocumentView* view = ViewAt(index)) {
      use(view->WideCodes(vector_));
    } else {
      use(vectors_.WideCodes(Stored(index), vector_, wide_codes_.data()).data());
    }
  }

  // Of every row. They stay valid until the column's values are read again.
  void Datums(uint32_t index, Datum* out);
  void Values(uint32_t index, const RowMask& rows, AvqValues& values);
  Datum ValueOfCode(uint32_t index, uint64_t code);
  void DropNulls(uint32_t index, RowMask& rows);

 private:
  struct View {
    uint32_t column;
    WantedPaths wanted;
    std::unique_ptr<DocumentView> in_block;
    DatumBuffer buffer;  // where it is just its column
  };

  DatumBuffer& BufferOf(uint32_t index) {
    return index >= AVQ_FIRST_VIEW ? views_[index - AVQ_FIRST_VIEW].buffer : buffers_[index];
  }
  void DocumentValues(uint32_t index, const RowMask& rows, AvqValues& values);
  JoinedVector& Joined(uint32_t index) { return joined_[index - first_joined_]; }
  void ScatteredDatums(uint32_t index, const RowMask& rows, Datum* out);

  Block* block_ = nullptr;
  uint32_t vector_ = 0;
  uint64_t generation_ = 0;
  VectorReader vectors_;
  std::vector<DatumBuffer> buffers_;
  DatumBuffer code_buffer_;
  WideVector wide_codes_{};
  uint32_t first_joined_ = UINT32_MAX;
  std::vector<JoinedVector> joined_;
  std::vector<View> views_;
};

}  // namespace avq

#endif
