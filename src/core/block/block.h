// An open block: its parsed directory, and the tables that have been decoded so far.
//
// Methods throw Error on damaged bytes. Those that decode need the spans of their column filled in.
#ifndef AVQ_CORE_BLOCK_BLOCK_H
#define AVQ_CORE_BLOCK_BLOCK_H

#include <memory>

#include "core/block/dictionary.h"
#include "core/block/key_filter.h"
#include "core/block/page_list.h"
#include "core/document/outline.h"

namespace avq {

// No code of a value in the vector lies outside [min_code, max_code], which may not be tight.
struct VectorSummary {
  uint64_t min_code;
  uint64_t max_code;
  uint32_t null_count;
};

class Block {
 public:
  struct Lane : LaneInfo {
    IntSequence ints;  // the rows of a stored lane, or the table of a lookup
    std::vector<uint32_t> table;
  };

  struct Column : ColumnInfo {
    StringSequence strings;
    // Of length 0 where the block has none.
    IntSequence minima;
    IntSequence maxima;
    IntSequence null_counts;
    Bytes summary_bytes;  // of those three
    KeyFilter key_filter;
    Outline outline;  // of a document column; it lies in the directory

    std::unique_ptr<Dictionary> dictionary;
    std::vector<VectorSummary> summaries;
    std::vector<Datum> datums_by_code;
    DatumBuffer range_values;
  };

  // As avq_block_open.
  Block(Bytes bytes, size_t directory_size);

  uint32_t version() const { return bytes_[0]; }
  uint32_t row_count() const { return row_count_; }
  uint32_t vector_count() const { return VectorCount(row_count_); }
  // The table's columns. The two header columns follow them, and then the parts of documents.
  uint32_t column_count() const { return column_count_; }
  uint32_t stored_column_count() const { return static_cast<uint32_t>(columns_.size()); }
  uint32_t xmin_column() const { return column_count(); }
  uint32_t attribute_count_column() const { return column_count() + 1; }
  const Column& column(uint32_t index) const { return columns_[index]; }
  std::span<const Lane> lanes() const { return lanes_; }
  PageList& pages() { return pages_; }
  const PageList& pages() const { return pages_; }
  size_t memory() const;
  // About what reading a column adds to memory() and to a reader's buffers.
  size_t ReadingMemory(uint32_t column) const;

  // The bytes that reading these columns of these rows needs, in order and without overlaps.
  // Of the columns in `codes_only`, that is just the lanes.
  std::vector<AvqSpan> Spans(Ints columns, Extent rows, Ints codes_only = {}) const;
  // The bytes that Summaries() alone needs.
  AvqSpan SummarySpan(uint32_t column) const { return SpanOf(columns_[column].summary_bytes); }
  AvqSpan SpanOf(Bytes part) const;

  // One for each vector.
  std::span<const VectorSummary> Summaries(uint32_t column);

  // Whether DatumsByCode works: the column has a dictionary, or a small range of one scale.
  bool HasDatumTable(uint32_t column) const;
  // A datum for every code, valid while the block is open. NULL's is 0.
  std::span<const Datum> DatumsByCode(uint32_t column);

  // Maps codes of a column that is not plain to datums, which may point into the buffer. NULL's is
  // 0. `scale_drops` are the values of the column's scale lane, or null to show the full scale.
  template <typename Code>
  void ToDatums(uint32_t column, std::span<const Code> codes, const uint32_t* scale_drops,
                DatumBuffer& buffer, Datum* out);

  // Calls `visit` for a lane and for each one that it derives from.
  template <typename Visit>
  void ForLaneAndSources(uint32_t lane, Visit&& visit) const {
    if (lane == kNoLane) return;
    visit(lane);
    ForLaneAndSources(lanes_[lane].source, visit);
    ForLaneAndSources(lanes_[lane].reference, visit);
  }

  // The values of a lookup lane, by the value of its source.
  Ints LookupTable(uint32_t lane);

 private:
  friend class VectorReader;

  void ReadFormat1(size_t directory_size);
  void ReadFormat2(Bytes directory);
  void ReadAllSummaries(const BlockRecord& head, Bytes directory, Bytes bodies);
  void ReadSummaries(uint32_t kinds, ByteReader& directory, ByteReader& bodies,
                     Column& column) const;
  // Checks the lane's sources, and returns the length of its segment, or 0 if it has none.
  uint32_t CheckedLength(const Lane& lane) const;
  void CheckLanes(const Column& column) const;
  Dictionary& DictionaryOf(uint32_t column);

  Bytes bytes_;
  uint32_t row_count_ = 0;
  uint32_t column_count_ = 0;
  PageList pages_;
  std::vector<Lane> lanes_;
  std::vector<Column> columns_;
};

}  // namespace avq

#endif
