#include "core/engine/sort/distinct_on.h"

#include <numeric>

#include "core/engine/hash/group_table.h"
#include "core/engine/host.h"
#include "core/engine/sort/key_changes.h"
#include "core/engine/sort/row_budget.h"
#include "core/engine/sort/sorter.h"

namespace avq::engine {
namespace {

// Each group's best row. Its place in every array is the group's number less one.
class BestRows {
 public:
  BestRows(Types types, std::span<const AvqKey> groups, SortKeys order, size_t memory)
      : groups_(types, groups, memory),
        order_(order),
        is_key_(types.size()),
        is_fixed_(types.size()),
        rooms_(order.size()),
        winners_(types),
        output_(types) {
    for (const Type type : types) columns_.emplace_back(type);
    for (const SortKey& key : order) is_key_[key.column] = true;
    for (const AvqKey& key : groups) is_fixed_[key.column] = key.equality == AVQ_SAME_BYTES;
  }

  uint32_t size() const { return groups_.size(); }
  uint64_t rows_seen() const { return rows_seen_; }

  size_t memory() const {
    size_t sum = groups_.memory() + standings_.memory();
    for (const StoredColumn& column : columns_) sum += column.memory();
    return sum;
  }

  // Values that have been replaced are never freed one by one.
  bool IsMostlyGarbage() const {
    constexpr size_t kWorthFreeing = size_t{1} << 20;
    size_t bytes = 0;
    for (const StoredColumn& column : columns_) bytes += column.value_bytes();
    return bytes > kWorthFreeing && rows_put_ / 32 > size();
  }

  void Add(Chunk& chunk) {
    const uint32_t known = size();
    uint32_t* groups = group_room_.get();
    groups_.Find(chunk, true, groups);
    standings_.Extend(size());
    for (uint32_t place = known; place < size(); ++place) standings_[place] = {INT64_MAX, kNobody};
    const Rows winners = Winners(chunk, groups);
    for (size_t i = 0; i < winners.size(); ++i) groups[i] = groups[winners[i]] - 1;
    if (!winners.empty())
      Put(winners_.Select(chunk, winners), {groups, winners.size()}, size() > known);
    rows_seen_ += chunk.size();
  }

  void GiveTo(Operator& next) {
    uint32_t* places = group_room_.get();
    for (uint32_t vector = 0; vector < VectorCount(size()); ++vector) {
      CheckInterrupts();
      output_.Start(VectorLength(size(), vector));
      std::iota(places, places + output_.size(), vector * kVectorSize);
      for (uint32_t i = 0; i < columns_.size(); ++i)
        columns_[i].Read({places, output_.size()}, output_.Own(i));
      next.Add(output_);
    }
  }

 private:
  static constexpr uint32_t kNobody = UINT32_MAX;
  static constexpr uint32_t kStored = UINT32_MAX - 1;

  struct Standing {
    int64_t rank;     // the holder's rough one
    uint32_t holder;  // a row of the chunk at hand, or one of the above
  };

  bool Beats(uint32_t row, uint32_t place) const {
    const uint32_t holder = standings_[place].holder;
    if (holder == kNobody) return true;
    const bool is_stored = holder == kStored;
    return CompareRows(order_, chunk_words_.data(), row,
                       is_stored ? stored_words_.data() : chunk_words_.data(),
                       is_stored ? place : holder) < 0;
  }

  Rows Winners(Chunk& chunk, const uint32_t* groups) {
    chunk_words_.clear();
    stored_words_.clear();
    for (size_t i = 0; i < order_.size(); ++i) {
      chunk_words_.push_back(rooms_[i].Of(chunk.Column(order_[i].column)));
      stored_words_.push_back(WordsOf(columns_[order_[i].column]));
    }
    int64_t* ranks = ranks_.get();
    const uint32_t size = chunk.size();
    if (order_.empty()) std::fill_n(ranks, size, 0);
    if (!order_.empty()) RoughRanks(order_[0], chunk_words_[0], size, ranks);

    Standing* standings = standings_.data();
    uint16_t* rows = winners_.room();
    uint32_t count = 0;
    for (uint32_t row = 0; row < size; ++row) {
      Standing& standing = standings[groups[row] - 1];
      if (ranks[row] > standing.rank ||
          (ranks[row] == standing.rank && !Beats(row, groups[row] - 1)))
        continue;
      standing = {ranks[row], row};
      rows[count++] = static_cast<uint16_t>(row);
    }
    for (uint32_t i = 0, end = std::exchange(count, 0); i < end; ++i) {
      uint32_t& holder = standings[groups[rows[i]] - 1].holder;
      if (holder != rows[i]) continue;
      holder = kStored;
      rows[count++] = rows[i];
    }
    return {rows, count};
  }

  void Put(Chunk& rows, Ints places, bool some_are_new) {
    for (uint32_t i = 0; i < columns_.size(); ++i) {
      columns_[i].Extend(size());
      if (some_are_new || !is_fixed_[i]) columns_[i].Put(places, rows.Column(i), is_key_[i]);
    }
    rows_put_ += places.size();
  }

  GroupTable groups_;
  SortKeys order_;  // within a group
  std::vector<bool> is_key_;
  std::vector<bool> is_fixed_;  // the same in all of a group's rows
  std::vector<StoredColumn> columns_;
  Array<Standing> standings_;
  uint64_t rows_seen_ = 0;
  uint64_t rows_put_ = 0;

  std::vector<VectorWords> rooms_;
  std::vector<WordView> chunk_words_;
  std::vector<WordView> stored_words_;
  RowBuffer<uint32_t> group_room_;
  RowBuffer<int64_t> ranks_;
  Selection winners_;
  VectorChunk output_;
};

class DistinctOn final : public Operator {
 public:
  DistinctOn(const AvqSortPlan& plan, AvqResources resources)
      : groups_(plan.distinct_keys, plan.distinct_keys + plan.distinct_count),
        hashes_(plan.can_hash),
        table_memory_(hashes_ ? resources.memory / 2 : 0),
        sorter_(TypesOf(plan.types), {plan.keys, plan.key_count},
                {resources.memory - table_memory_, resources.files}),
        part_(types()),
        firsts_(types()) {
    for (const AvqKey& key : groups_) changes_.emplace_back(types(), key);
  }

  void Add(Chunk& chunk) override {
    for (uint32_t begin = 0, end = 0; begin < chunk.size(); begin = end) {
      if (!hashes_) return sorter_.Add(part_.SelectStretch(chunk, {begin, chunk.size()}));
      end = EndOfExpansion(chunk, begin, sorter_.keys(), table_memory_ / 4);
      if (!best_)
        best_.emplace(types(), groups_, sorter_.keys().subspan(groups_.size()), table_memory_ / 4);
      best_->Add(part_.SelectStretch(chunk, {begin, end}));
      table_peak_ = std::max(table_peak_, best_->memory());
      // The next chunk can make every array grow.
      if (best_->memory() > table_memory_ / 3 * 2 || best_->IsMostlyGarbage()) EmptyTable();
    }
  }

  void Finish() override {
    if (best_) EmptyTable();
    sorter_.Finish();
  }

  Chunk* Next() override {
    while (Chunk* sorted = sorter_.Next()) {
      CheckInterrupts();
      int64_t* marks = marks_.get();
      std::fill_n(marks, sorted->size(), 0);
      for (KeyChanges& key : changes_) key.Mark(*sorted, 1, marks);
      const Rows rows = RowsWhere(marks, sorted->size(), firsts_.room());
      if (!rows.empty()) return &firsts_.Select(*sorted, rows);
    }
    return nullptr;
  }

  Types types() const override { return sorter_.types(); }
  AvqUsage usage() const override {
    AvqUsage usage = sorter_.usage();
    usage.peak_memory += table_peak_;
    return usage;
  }

 private:
  void EmptyTable() {
    best_->GiveTo(sorter_);
    hashes_ = best_->size() <= best_->rows_seen() / 2;
    best_.reset();
  }

  std::vector<AvqKey> groups_;
  bool hashes_;
  size_t table_memory_;
  size_t table_peak_ = 0;
  Sorter sorter_;
  std::optional<BestRows> best_;
  Selection part_;

  std::vector<KeyChanges> changes_;
  RowBuffer<int64_t> marks_;
  Selection firsts_;
};

}  // namespace

std::unique_ptr<Operator> MakeDistinctOn(const AvqSortPlan& plan, AvqResources resources) {
  CheckArgument(plan.distinct_count > 0 && plan.distinct_count <= plan.key_count && plan.limit == 0,
                "the distinct keys are not the first sort keys");
  return std::make_unique<DistinctOn>(plan, resources);
}

}  // namespace avq::engine
