#include "core/document/projection.h"

#include "core/value/jsonb.h"

namespace avq {
namespace {

constexpr uint8_t kAllRoles = (1U << kPartRoles) - 1;

const WantedPaths* WantedChild(const WantedPaths& wanted, Bytes key) {
  if (wanted.needs_value) return &wanted;
  for (const WantedPaths& child : wanted.children) {
    if (CompareKeys(child.key, key) == 0) return &child;
  }
  return nullptr;
}

// `found` of the wanted children have nodes.
uint8_t ValuedRoles(const OutlineNode& node, const WantedPaths& wanted, size_t found) {
  if (wanted.needs_value) return kAllRoles;
  uint8_t roles = RoleBit(PartRole::kRaw);
  if (wanted.searches_others) roles |= RoleBit(PartRole::kText) | RoleBit(PartRole::kFlat);
  if (found < wanted.children.size())
    roles |= RoleBit(node.child_count > 0 ? PartRole::kObject : PartRole::kFlat);
  return roles;
}

std::vector<Bytes> KeptKeys(const WantedPaths& wanted) {
  std::vector<Bytes> keys;
  if (wanted.needs_value) return keys;
  for (const WantedPaths& child : wanted.children) keys.emplace_back(child.key);
  return keys;
}

}  // namespace

void WantedPaths::Add(const AvqPath& path) {
  // No outline tells deeper keys apart.
  const uint32_t count = std::min(path.step_count, kMaxOutlineDepth + 1);
  WantedPaths* node = this;
  for (const AvqPathStep& step : std::span(path.steps, count)) {
    const Bytes step_key(reinterpret_cast<const uint8_t*>(step.key.bytes), step.key.size);
    node->searches_others |= step.searches_others;
    const auto child = std::ranges::find_if(node->children, [&](const WantedPaths& other) {
      return CompareKeys(other.key, step_key) == 0;
    });
    node = child != node->children.end() ? &*child : &node->children.emplace_back();
    node->key.assign(step_key.begin(), step_key.end());
  }
  node->needs_value |= path.needs_value || count < path.step_count;
}

Projection::Projection(const Outline& whole, const WantedPaths& wanted)
    : nodes_{whole.root()}, text_(whole.text()) {
  std::vector<const WantedPaths*> wants{&wanted};
  for (size_t index = 0; index < nodes_.size(); ++index) {
    const OutlineNode node = nodes_[index];
    const size_t first = nodes_.size();
    for (const OutlineNode& child : whole.ChildrenOf(node)) {
      const WantedPaths* want = WantedChild(*wants[index], whole.KeyOf(child));
      if (want == nullptr) continue;
      nodes_.push_back(child);
      wants.push_back(want);
    }
    nodes_[index].first_child = static_cast<uint16_t>(first);
    nodes_[index].child_count = static_cast<uint16_t>(nodes_.size() - first);
    valued_roles_.push_back(ValuedRoles(node, *wants[index], nodes_.size() - first));
    kept_keys_.push_back(KeptKeys(*wants[index]));
  }
  // A search may ask for keys that no one document has together, and for numbers that none has.
  constexpr size_t kMostForANode = 32;
  size_t largest = whole.largest();
  for (const OutlineNode& node : nodes_)
    largest += kMostForANode + node.key_size + node.constant_size;
  largest_ = static_cast<uint32_t>(largest);
}

Datum Projection::StandIn(PartRole role) {
  // By role, with short headers: an empty string, zero, an empty object and an empty array.
  static constexpr std::array<std::array<uint8_t, AVQ_READ_SLACK>, kPartRoles - 1> kValues{
      {{0x03}, {0x07, 0x00, 0x80}, {0x05, 0x06}, {0x05, 0x05}}};
  AVQ_ASSERT(role != PartRole::kRaw);
  return AddressDatum(kValues[static_cast<size_t>(role)].data());
}

}  // namespace avq
