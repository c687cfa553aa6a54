#include "core/document/survey.h"

#include <cmath>
#include <queue>
#include <tuple>

#include "core/encode/numbering.h"

namespace avq {
namespace {

// A key gets a node if one in this many documents has it.
constexpr size_t kRarestKey = 32;
// A node gets a part for strings, or for numbers, if one in this many of its values is one.
constexpr size_t kRarestKind = 8;
// A fetch reads every part. So these bound the nodes that are not constant, and how many of them a
// document lacks on average, beyond half of those that it has.
constexpr uint32_t kMaxVaryingNodes = 128;
constexpr double kMaxLackedNodes = 8;
// Objects that take fewer values than this cost little apart, since their lanes will be paired.
constexpr double kFewObjects = 256;
// So do more of them, if they recur often, and have few enough members to be paired into one lane.
constexpr double kMostPairedObjects = 4096;
constexpr double kLeastPairedRepeats = 8;
constexpr size_t kMostPairedMembers = 16;

// Unlike a StringKey, it may be empty.
struct ItemKey {
  JsonItem item;

  uint64_t Hash() const {
    return item.bytes.empty() ? Mix(static_cast<uint64_t>(item.kind))
                              : StringKey(item.bytes).Hash();
  }
  bool operator==(const ItemKey& other) const {
    return item.kind == other.item.kind && CompareKeys(item.bytes, other.item.bytes) == 0;
  }
};

struct Candidate {
  Bytes key;
  size_t count = 0;  // of its values in the sample
  double distinct = 0;
  double bits = 0;  // a rough size of its values in the block
  bool has_text_part = false;
  bool has_number_part = false;
  bool is_chosen = false;
  std::vector<Candidate> children;  // in the order of their keys

  uint32_t MostParts() const {
    return 1 + (has_text_part ? 1 : 0) + (has_number_part ? 1 : 0) + (children.empty() ? 0 : 1);
  }
};

// What a distinct value's bytes shrink to. Numbers mostly need no dictionary, and much of a
// container is its table and its keys.
double BitsPerByte(JsonKind kind) {
  if (kind == JsonKind::kString) return 4;
  return kind == JsonKind::kNumber ? 0.5 : 1.5;
}

class Surveyor {
 public:
  Surveyor(size_t sample_size, uint32_t population, uint32_t min_values)
      : scale_(static_cast<double>(population) / static_cast<double>(sample_size)),
        min_count_(std::max(static_cast<size_t>(std::ceil(min_values / scale_)),
                            sample_size / kRarestKey)) {}

  Candidate Describe(Bytes key, std::span<const JsonItem> values, uint32_t depth) const {
    Candidate node;
    node.key = key;
    node.count = values.size();
    const auto is_common = [&](JsonKind kind) {
      return std::ranges::count(values, kind, &JsonItem::kind) * kRarestKind >= values.size();
    };
    node.has_text_part = is_common(JsonKind::kString);
    node.has_number_part = is_common(JsonKind::kNumber);
    MeasureWhole(values, node);
    if (depth == kMaxOutlineDepth) return node;

    const double bits_apart = FindChildren(values, depth, node);
    // Objects that recur are smaller as entries of one dictionary.
    const bool recurs = node.distinct > kFewObjects && node.distinct < 0.45 * InBlock(node.count);
    if (recurs && !WillBePaired(node) && 1.5 * node.bits < bits_apart) node.children.clear();
    if (!node.children.empty()) node.bits = bits_apart;
    return node;
  }

 private:
  double InBlock(size_t count) const { return scale_ * static_cast<double>(count); }

  bool WillBePaired(const Candidate& node) const {
    return node.distinct <=
               std::min(kMostPairedObjects, InBlock(node.count) / kLeastPairedRepeats) &&
           node.children.size() <= kMostPairedMembers &&
           std::ranges::all_of(node.children,
                               [](const Candidate& child) { return child.children.empty(); });
  }

  void MeasureWhole(std::span<const JsonItem> values, Candidate& node) const {
    Numbering<ItemKey> numbering(values.size());
    std::vector<uint32_t> counts;
    double bits = 0;
    for (const JsonItem& value : values) {
      Tally(counts, numbering.NumberOf({value}));
      bits += BitsPerByte(value.kind) * static_cast<double>(value.bytes.size());
    }
    const double in_block = InBlock(values.size());
    node.distinct = EstimateDistinct(counts, values.size(), static_cast<size_t>(in_block));
    node.bits = in_block * std::log2(node.distinct) +
                node.distinct * bits / static_cast<double>(values.size());
  }

  // Returns the size of the values if the children are taken out of them.
  double FindChildren(std::span<const JsonItem> values, uint32_t depth, Candidate& node) const {
    Numbering<ItemKey> keys(0);
    std::vector<uint32_t> counts;
    std::vector<std::pair<uint32_t, JsonItem>> members;
    double bits = 0;
    for (const JsonItem& value : values) {
      if (value.kind != JsonKind::kObject) continue;
      ForEachMember(value, [&](Bytes key, const JsonItem& member) {
        members.emplace_back(keys.NumberOf({{JsonKind::kString, key}}), member);
        Tally(counts, members.back().first);
      });
    }
    std::vector<std::vector<JsonItem>> by_key(counts.size());
    for (const auto& [number, member] : members) {
      if (counts[number] >= min_count_) {
        by_key[number].push_back(member);
      } else {
        const size_t size = keys.keys()[number].item.bytes.size() + member.bytes.size();
        bits += InBlock(size) * BitsPerByte(JsonKind::kString);
      }
    }
    for (size_t number = 0; number < by_key.size(); ++number) {
      if (by_key[number].empty()) continue;
      node.children.push_back(Describe(keys.keys()[number].item.bytes, by_key[number], depth + 1));
      bits += node.children.back().bits;
    }
    std::ranges::sort(node.children, [](const Candidate& left, const Candidate& right) {
      return CompareKeys(left.key, right.key) < 0;
    });
    return bits;
  }

  double scale_;
  size_t min_count_;
};

// Takes the most common keys first. Among equals it goes depth first, so that an object is not
// given a node without its keys.
void Choose(Candidate& root, uint32_t max_parts) {
  struct Offer {
    size_t count;
    size_t arrival;
    Candidate* node;
    bool operator<(const Offer& other) const {
      return std::tie(count, arrival) < std::tie(other.count, other.arrival);
    }
  };
  std::priority_queue<Offer> offers;
  size_t arrivals = 0;
  const auto offer_children = [&](Candidate& node) {
    for (size_t i = node.children.size(); i-- > 0;)
      offers.push({node.children[i].count, arrivals++, &node.children[i]});
  };
  offer_children(root);
  uint32_t nodes = 1;
  uint32_t parts = kRootParts;
  uint32_t varying = 0;
  double lacked = 0;
  while (!offers.empty() && nodes < kMaxOutlineNodes) {
    Candidate& node = *offers.top().node;
    offers.pop();
    const double share = static_cast<double>(node.count) / static_cast<double>(root.count);
    const bool varies = share < 1 || (node.children.empty() && node.distinct > 1);
    const double lacks = 1 - share - share / 2;
    if (parts + node.MostParts() > max_parts ||
        (varies && (varying == kMaxVaryingNodes || lacked + lacks > kMaxLackedNodes)))
      continue;
    node.is_chosen = true;
    ++nodes;
    parts += node.MostParts();
    varying += varies ? 1 : 0;
    lacked += varies ? lacks : 0;
    offer_children(node);
  }
}

}  // namespace

std::vector<ChosenKey> ChooseKeys(std::span<const JsonItem> sample, uint32_t population,
                                  SurveyLimits limits) {
  AVQ_ASSERT(!sample.empty() && sample.size() <= population);
  Candidate root = Surveyor(sample.size(), population, limits.min_values).Describe({}, sample, 0);
  Choose(root, limits.parts);

  std::vector<const Candidate*> listed{&root};
  std::vector<ChosenKey> keys(1);
  for (size_t i = 0; i < keys.size(); ++i) {
    keys[i].first_child = static_cast<uint32_t>(keys.size());
    for (const Candidate& child : listed[i]->children) {
      if (!child.is_chosen) continue;
      listed.push_back(&child);
      keys.push_back(
          {child.key, 0, 0, keys[i].depth + 1, child.has_text_part, child.has_number_part});
      ++keys[i].child_count;
    }
  }
  return keys;
}

}  // namespace avq
