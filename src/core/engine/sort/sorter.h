// The operator behind MakeSort. With a limit, it drops rows as soon as it knows that they lie past
// it, and tells its caller what a row must beat.
#ifndef AVQ_CORE_ENGINE_SORT_SORTER_H
#define AVQ_CORE_ENGINE_SORT_SORTER_H

#include "core/engine/sort/row_order.h"
#include "core/engine/sort/run_merge.h"
#include "core/engine/sort/sort.h"

namespace avq::engine {

class Sorter final : public Operator {
 public:
  Sorter(Types types, std::span<const AvqSortKey> keys, AvqResources resources,
         uint64_t limit = UINT64_MAX);

  void Add(Chunk& chunk) override;
  void Finish() override;
  Chunk* Next() override;
  Types types() const override { return output_.types(); }
  AvqUsage usage() const override { return usage_; }

  SortKeys keys() const { return keys_; }
  // An item of one row for each key, or null. The limit is full of rows that are no later than it.
  const WordView* bound() const { return bound_words_.empty() ? nullptr : bound_words_.data(); }

 private:
  RowStore NewStore() const;
  size_t HeldBytes() const { return store_.bytes() + store_.size() * order_bytes_; }
  void NoteMemory(size_t more);
  Ints SortStore();
  void SetBound(uint32_t place);
  void MakeRoom();
  void KeepOnly(Ints places);
  void WriteRun(Ints places);
  FileExtent MergeInto(TemporaryFile& to, std::span<const FileExtent> runs);
  void MergePass();

  std::vector<SortKey> keys_;
  AvqResources resources_;
  uint64_t limit_;
  size_t order_bytes_;
  size_t piece_bytes_;
  size_t fan_in_;
  size_t budget_;          // for HeldBytes
  size_t widest_row_ = 1;  // on average, in any run
  AvqUsage usage_{};

  StoredChunk output_;
  Selection part_;
  RowStore store_;
  RowOrder order_;
  std::vector<StoredColumn> bound_;
  std::vector<WordView> bound_words_;

  TemporaryFile file_;
  std::vector<FileExtent> runs_;

  // What is left to give out.
  Ints places_;
  std::unique_ptr<RunMerge> merge_;
  uint64_t left_ = 0;
};

}  // namespace avq::engine

#endif
