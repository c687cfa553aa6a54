// Aggregates that the server computes with their own functions.
#include "core/engine/aggregate/finisher.h"
#include "core/engine/aggregate/whole_groups.h"
#include "core/engine/host.h"

namespace avq::engine {
namespace {

size_t AddToServer(void* server, const uint32_t* groups, std::span<Vector* const> columns,
                   Extent rows) {
  std::vector<AvqDatums> arguments;
  arguments.reserve(columns.size());
  for (Vector* column : columns) arguments.push_back({column->datums(), column->nulls()});
  const AvqServerCall call{arguments.data(), rows.begin, rows.end, nullptr, nullptr};
  size_t memory = 0;
  CheckHost(Host().add_to_aggregate(server, groups, &call, &memory));
  return memory;
}

// A final function may be called only once, so results are kept, a stretch of groups at a time.
class ServerAggregate : public Accumulator {
 public:
  ServerAggregate(const AvqAggregateCall& call, size_t memory)
      : call_(call), max_bytes_(memory / 2), results_(call.result), one_(call.result) {
    CheckHost(Host().clear_aggregate(call.server));
  }

  uint32_t Prepare(Extent groups) override {
    if (groups.begin == first_ + results_.size()) {
      first_ = groups.begin;
      results_.Clear();
      do {
        Datum* result = one_.StartDatums(1);
        *one_.StartNulls() = FinishInServer(call_.server, GroupToFinish(first_ + results_.size()),
                                            nullptr, one_, *result)
                                 ? 0
                                 : 1;
        results_.Append(one_);
      } while (results_.size() < groups.size() && results_.value_bytes() < max_bytes_);
    }
    return std::min(groups.end, first_ + static_cast<uint32_t>(results_.size()));
  }

  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    IntVector places;
    for (size_t row = 0; row < groups.size(); ++row) places[row] = groups[row] - first_;
    results_.Read({places.data(), groups.size()}, out);
  }

 protected:
  // Returns the number of the group's state, which then has all its rows.
  virtual uint32_t GroupToFinish(uint32_t group) = 0;

  const AvqAggregateCall& call_;

 private:
  size_t max_bytes_;
  uint32_t first_ = 1;
  StoredColumn results_;
  Vector one_;
};

class StateForEachGroup final : public ServerAggregate {
 public:
  using ServerAggregate::ServerAggregate;

  void Add(const Grouping& grouping, Chunk& chunk) override {
    std::vector<Vector*> columns;
    for (const uint32_t column : std::span(call_.arguments, call_.argument_count))
      columns.push_back(&chunk.Column(column));
    memory_ = AddToServer(call_.server, grouping.groups.data(), columns, {0, chunk.size()});
  }
  void Finish(uint32_t /*end*/) override {}
  size_t memory() const override { return memory_; }

 private:
  uint32_t GroupToFinish(uint32_t group) override { return group; }

  size_t memory_ = 0;
};

// Its rows come back sorted by their groups, so the server has only one state at a time.
class GroupsInTurn final : public ServerAggregate {
 public:
  GroupsInTurn(const AvqAggregateCall& call, size_t memory, Types types,
               std::unique_ptr<Operator> step)
      : ServerAggregate(call, memory), detour_(call, types, std::move(step)) {}

  void Add(const Grouping& grouping, Chunk& chunk) override { detour_.Add(grouping, chunk); }
  void Finish(uint32_t /*end*/) override { Advance(); }
  size_t memory() const override { return 0; }
  AvqUsage usage() const override { return detour_.usage(); }

 private:
  void Advance() {
    Chunk* chunk = detour_.Next();
    position_ = 0;
    columns_.clear();
    for (uint32_t i = 0; chunk != nullptr && i < call_.argument_count; ++i)
      columns_.push_back(&chunk->Column(i + 1));
  }

  uint32_t GroupToFinish(uint32_t group) override {
    CheckHost(Host().clear_aggregate(call_.server));
    for (Ints groups = detour_.groups(); !groups.empty() && groups[position_] == group;
         groups = detour_.groups()) {
      const uint32_t first = position_;
      while (position_ < groups.size() && groups[position_] == group) ++position_;
      AddToServer(call_.server, nullptr, columns_, {first, position_});
      if (position_ == groups.size()) Advance();
    }
    return 0;
  }

  Detour detour_;
  std::vector<Vector*> columns_;
  uint32_t position_ = 0;
};

}  // namespace

AccumulatorPlan PlanOfServerAggregate(const AvqAggregateCall& call, bool has_keys, Types input) {
  if (call.distinct == nullptr && call.order_count == 0 &&
      !(has_keys && call.takes_groups_in_turn)) {
    return {{call.result}, 0, [&call](AvqResources resources) {
              return std::make_unique<StateForEachGroup>(call, resources.memory);
            }};
  }
  return {{call.result},
          call.distinct != nullptr ? 2U : 1U,
          [&call, types = Detour::TypesFor(call, input)](AvqResources resources) {
            auto steps = std::make_unique<Pipeline>();
            if (call.distinct != nullptr)
              steps->Append(MakeHashAggregate({types, Detour::KeysFor(call)}, resources));
            steps->Append(Detour::SortFor(call, types, resources));
            return std::make_unique<GroupsInTurn>(call, resources.memory, types, std::move(steps));
          }};
}

}  // namespace avq::engine
