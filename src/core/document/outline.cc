#include "core/document/outline.h"

#include "core/value/varlena.h"

namespace avq {

static_assert(sizeof(OutlineNode) == 16 && alignof(OutlineNode) == 1);

Outline::Outline(Bytes bytes, uint32_t part_count) {
  ByteReader reader(bytes);
  largest_ = reader.Varint(AVQ_MAX_VALUE_BYTES);
  total_ = reader.Varint();
  const uint32_t count = reader.Varint(kMaxOutlineNodes);
  nodes_ = {reinterpret_cast<const OutlineNode*>(reader.Take(count * sizeof(OutlineNode)).data()),
            count};
  text_ = reader.rest();
  CheckIntact(count > 0 && root().depth == 0 && !root().has(PartRole::kText) &&
                  !root().has(PartRole::kNumber),
              "an outline has an impossible root");
  uint32_t next_child = 1;
  for (uint32_t index = 0; index < count; ++index) {
    const OutlineNode& node = nodes_[index];
    CheckIntact(index < next_child && node.first_child == next_child &&
                    node.child_count <= count - next_child,
                "an outline is not a tree");
    next_child += node.child_count;
    CheckNode(index, part_count);
  }
}

void Outline::CheckNode(uint32_t index, uint32_t part_count) const {
  const OutlineNode& node = nodes_[index];
  bool sound = node.roles < (index == 0 ? 1U << kPartRoles : RoleBit(PartRole::kRaw)) &&
               node.depth <= kMaxOutlineDepth &&
               node.first_part + node.part_count() <= part_count &&
               size_t{node.key_start} + node.key_size + node.constant_size <= text_.size();
  for (const OutlineNode& child : ChildrenOf(node)) sound &= child.depth == node.depth + 1;
  if (sound && node.is_constant()) {
    const Bytes value = ConstantOf(node);
    sound = std::has_single_bit(node.roles) && !node.has(PartRole::kRaw) &&
            VarlenaSize(value) == value.size() && HasUsualHeader(value);
  }
  CheckIntact(sound, "an outline has an impossible node");
}

void Outline::Write(ByteWriter& out) const {
  out.Varint(largest_);
  out.Varint(total_);
  out.Varint(nodes_.size());
  out.Append({reinterpret_cast<const uint8_t*>(nodes_.data()), nodes_.size_bytes()});
  out.Append(text_);
}

}  // namespace avq
