// Merges sorted runs that lie in a temporary file. Of rows that tie, an earlier run's come first.
#ifndef AVQ_CORE_ENGINE_SORT_RUN_MERGE_H
#define AVQ_CORE_ENGINE_SORT_RUN_MERGE_H

#include "core/engine/sort/keys.h"
#include "core/engine/spill/pieces.h"

namespace avq::engine {

class RunMerge final : public Chunk {
 public:
  // The keys and the file must outlive it.
  RunMerge(Types types, SortKeys keys, const TemporaryFile& file, std::span<const FileExtent> runs);

  // Moves on to the next rows, at most `most` of them. Returns false after the last.
  bool Advance(uint64_t most);
  size_t memory() const;

 private:
  struct Run {
    explicit Run(Types types) : piece(types), rooms(types.size()), columns(types.size()) {}
    WordView Column(uint32_t column);

    PieceChunk piece;
    uint32_t row = 0;
    size_t number = 0;
    std::vector<VectorWords> rooms;
    std::vector<WordView> columns;  // those that have been asked for
    std::vector<WordView> keys;
  };
  struct Stretch {
    Run* run;
    Extent rows;
  };
  struct Gathered {
    RowBuffer<uint64_t> words;
    RowBuffer<uint8_t> nulls;
  };

  Vector& Load(uint32_t column) override;
  bool ReadPiece(Run& run);
  bool Precedes(const Run& run, uint32_t row, const Run& other) const;
  void SiftDown(size_t place);
  uint32_t EndOfLead(uint32_t end) const;

  SortKeys keys_;
  std::vector<std::unique_ptr<Run>> runs_;
  std::vector<Run*> heap_;  // the run with the next row is first
  uint32_t streak_ = 0;     // how often in a row it has stayed first
  std::vector<Stretch> stretches_;
  std::vector<Gathered> gathered_;
};

}  // namespace avq::engine

#endif
