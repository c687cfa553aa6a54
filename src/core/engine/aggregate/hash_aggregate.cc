#include "core/engine/aggregate/hash_aggregate.h"

#include <numeric>

#include "core/engine/host.h"

namespace avq::engine {
namespace {

// Group numbers must fit 32 bits, with room for their hash table.
constexpr uint32_t kMostGroups = 1U << 30;
// A table of so many stays in the processor's cache.
constexpr uint32_t kCachedGroups = 1U << 15;

// The groups that are in memory at one time. As a chunk, it shows a stretch of them.
class Groups final : public Chunk {
 public:
  Groups(const GroupingPlan& plan, Types output, AvqResources resources)
      : Chunk(output), plan_(plan) {
    if (!plan.keys.empty()) table_.emplace(plan.input, plan.keys, resources.memory);
    for (const AccumulatorPlan& accumulator : plan.accumulators) {
      accumulators_.push_back(accumulator.make(resources));
      for (uint32_t i = 0; i < accumulator.outputs.size(); ++i)
        outputs_.emplace_back(accumulators_.back().get(), i);
    }
    if (!table_) std::fill_n(numbers_.get(), kVectorSize, 1);
  }

  uint32_t count() const { return table_ ? table_->size() : 1; }
  size_t memory() const {
    size_t sum = table_ ? table_->memory() : 0;
    for (const auto& accumulator : accumulators_) sum += accumulator->memory();
    return sum;
  }
  AvqUsage inner_usage() const {
    AvqUsage sum{};
    for (const auto& accumulator : accumulators_) AddUsageBeside(sum, accumulator->usage());
    return sum;
  }

  MutableInts Find(Chunk& chunk, bool may_add) {
    if (table_) table_->Find(chunk, may_add, numbers_.get());
    return {numbers_.get(), chunk.size()};
  }

  void Accumulate(Ints groups, Chunk& chunk) {
    if (accumulators_.empty()) return;
    Grouping grouping = table_ ? GroupingOf(groups, count() + 1) : Grouping{groups, 2, true};
    grouping.are_all_met = true;
    for (const auto& accumulator : accumulators_) accumulator->Add(grouping, chunk);
  }

  void Finish() {
    if (table_ && table_->size() == 0 && plan_.add_empty_groups) plan_.add_empty_groups(*table_);
    for (const auto& accumulator : accumulators_) accumulator->Finish(count() + 1);
  }

  // Returns false after the last.
  bool ShowNext() {
    Extent groups{given_ + 1, std::min(given_ + kVectorSize, count()) + 1};
    if (groups.size() == 0) return false;
    CheckInterrupts();
    for (const auto& accumulator : accumulators_) groups.end = accumulator->Prepare(groups);
    std::iota(numbers_.get(), numbers_.get() + groups.size(), groups.begin);
    given_ += groups.size();
    Start(groups.size());
    return true;
  }

  bool MayBeToasted(uint32_t column) override {
    return column >= plan_.keys.size() && types()[column].kind != AVQ_KIND_NUMERIC &&
           Chunk::MayBeToasted(column);
  }

 private:
  void ReadGroups(uint32_t column, Ints groups, Vector& out) {
    if (table_ && column < plan_.keys.size()) return table_->ReadKey(column, groups, out);
    const auto [accumulator, output] = outputs_[column - plan_.keys.size()];
    accumulator->Read(output, groups, out);
  }

  Vector& Load(uint32_t column) override {
    ReadGroups(column, {numbers_.get(), size()}, Own(column));
    return Own(column);
  }

  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override {
    IntVector groups;
    for (size_t i = 0; i < rows.size(); ++i) groups[i] = numbers_.get()[rows[i]];
    ReadGroups(column, {groups.data(), rows.size()}, out);
    return true;
  }

  const GroupingPlan& plan_;
  std::optional<GroupTable> table_;
  std::vector<std::unique_ptr<Accumulator>> accumulators_;
  std::vector<std::pair<Accumulator*, uint32_t>> outputs_;
  RowBuffer<uint32_t> numbers_;
  uint32_t given_ = 0;
};

class HashAggregate final : public Operator {
 public:
  HashAggregate(std::shared_ptr<const GroupingPlan> plan, AvqResources resources, uint32_t depth)
      : plan_(std::move(plan)),
        output_(plan_->OutputTypes()),
        resources_(resources),
        depth_(depth),
        selection_(plan_->input) {
    size_t shares = plan_->keys.empty() ? 0 : 1;
    for (const AccumulatorPlan& accumulator : plan_->accumulators)
      shares += accumulator.operator_count;
    const bool may_spill = !plan_->keys.empty() && !plan_->may_repeat_groups;
    share_ =
        (resources.memory - (may_spill ? PartitionWriter::MemoryWithin(resources.memory) : 0)) /
        std::max<size_t>(shares, 1);
  }

  void Add(Chunk& chunk) override {
    AVQ_ASSERT(!is_giving_);
    const MutableInts groups = Current().Find(chunk, !is_full_);
    if (is_full_) return AddKnownGroups(chunk, groups);
    groups_->Accumulate(groups, chunk);
    rows_ += chunk.size();
    if (plan_->keys.empty()) return;

    const uint32_t count = groups_->count();
    // The next chunk could make every array grow by a quarter.
    is_full_ = groups_->memory() > share_ / 5 * 4 || count >= kMostGroups || HasWantedGroups();
    if (plan_->may_repeat_groups && (is_full_ || IsFutile())) StartGiving();
  }

  void Finish() override {
    is_finished_ = true;
    if (writer_ != nullptr) {
      writer_->Finish();
      writer_->file().Flush();
    }
    if (groups_ != nullptr || !has_given_) StartGiving();
  }

  Chunk* Next() override {
    if (is_giving_ && groups_->ShowNext()) return groups_.get();
    if (is_giving_) DropGroups();
    if (!is_finished_ || writer_ == nullptr) return nullptr;
    if (runner_ == nullptr) StartPartitions();
    Chunk* chunk = runner_->Next();
    if (chunk == nullptr) writer_->file().Close();
    return chunk;
  }

  Types types() const override { return output_; }
  AvqUsage usage() const override {
    AvqUsage total = usage_;
    if (groups_ != nullptr) AddLaterUsage(total, UsageOfGroups());
    if (writer_ != nullptr) AddUsageBeside(total, writer_->usage());
    if (runner_ != nullptr) AddLaterUsage(total, runner_->usage());
    return total;
  }

 private:
  Groups& Current() {
    if (groups_ == nullptr)
      groups_ = std::make_unique<Groups>(*plan_, output_, AvqResources{share_, resources_.files});
    return *groups_;
  }

  bool HasWantedGroups() const {
    return plan_->wanted_groups > 0 && groups_->count() >= plan_->wanted_groups;
  }

  // Whether it is merging few rows, and memory would be full before that changes. Among n rows of
  // g groups, about n * n / 2g are repeats.
  bool IsFutile() const {
    const uint64_t count = groups_->count();
    const uint64_t repeats = rows_ - count;
    return count >= kCachedGroups && repeats < count &&
           groups_->memory() * (count / (2 * repeats + 1)) > share_;
  }

  void AddKnownGroups(Chunk& chunk, MutableInts groups) {
    uint16_t* rows = selection_.room();
    size_t count = 0;
    for (uint32_t row = 0; !HasWantedGroups() && row < groups.size(); ++row) {
      rows[count] = static_cast<uint16_t>(row);
      count += groups[row] == kNoNumber ? 1 : 0;
    }
    if (count > 0 && writer_ == nullptr)
      writer_ = std::make_unique<PartitionWriter>(plan_->input, plan_->keys, depth_, resources_);
    if (count > 0) writer_->Add(selection_.Select(chunk, {rows, count}));

    count = 0;
    for (uint32_t row = 0; !plan_->accumulators.empty() && row < groups.size(); ++row) {
      const uint32_t group = groups[row];
      rows[count] = static_cast<uint16_t>(row);
      groups[count] = group;
      count += group != kNoNumber ? 1 : 0;
    }
    if (count > 0)
      groups_->Accumulate(groups.first(count), selection_.Select(chunk, {rows, count}));
  }

  AvqUsage UsageOfGroups() const {
    AvqUsage own = groups_->inner_usage();
    own.peak_memory += groups_->memory();
    return own;
  }

  void StartGiving() {
    Current().Finish();
    is_giving_ = has_given_ = true;
  }

  void DropGroups() {
    AddLaterUsage(usage_, UsageOfGroups());
    groups_ = nullptr;
    is_giving_ = is_full_ = false;
    rows_ = 0;
  }

  void StartPartitions() {
    const auto next = [this,
                       partition = 0U](std::vector<PartitionRunner::Stretch>& stretches) mutable {
      if (partition == writer_->count()) return false;
      for (const FileExtent extent : writer_->ExtentsOf(partition++))
        stretches.push_back({&writer_->file(), extent});
      return true;
    };
    runner_ = std::make_unique<PartitionRunner>(plan_->input, next, [this] {
      return std::make_unique<HashAggregate>(plan_, resources_, depth_ + 1);
    });
  }

  std::shared_ptr<const GroupingPlan> plan_;
  std::vector<Type> output_;
  AvqResources resources_;
  size_t share_ = 0;  // of the memory, for the groups and for each operator within an accumulator
  uint32_t depth_;

  std::unique_ptr<Groups> groups_;
  uint64_t rows_ = 0;
  bool is_full_ = false;
  bool is_giving_ = false;
  bool has_given_ = false;
  bool is_finished_ = false;

  Selection selection_;
  std::unique_ptr<PartitionWriter> writer_;
  std::unique_ptr<PartitionRunner> runner_;
  AvqUsage usage_{};
};

}  // namespace

AccumulatorPlan PlanOfTotal(const Total& total, Types input) {
  return {{TypeOfTotal(total, input)},
          0,
          [total, types = std::vector(input.begin(), input.end())](AvqResources) {
            return MakeAccumulator(total, types);
          }};
}

std::vector<Type> GroupingPlan::OutputTypes() const {
  std::vector<Type> types;
  for (const AvqKey& key : keys) types.push_back(input[key.column]);
  for (const AccumulatorPlan& accumulator : accumulators)
    types.insert(types.end(), accumulator.outputs.begin(), accumulator.outputs.end());
  return types;
}

std::unique_ptr<Operator> MakeHashAggregate(GroupingPlan plan, AvqResources resources) {
  return std::make_unique<HashAggregate>(std::make_shared<GroupingPlan>(std::move(plan)), resources,
                                         0);
}

}  // namespace avq::engine
