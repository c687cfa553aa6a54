// A jsonb column is stored as several hidden columns, its parts. Its outline says how they make up
// its documents: it is a tree of the object keys that many of the block's documents have.
//
// At each node of that tree, a document has nothing or one value, which lies in one of the node's
// parts; its other parts are NULL for that row. docs/format.md gives the bytes.
//
//   survey.h     chooses the tree from a sample
//   shredder.h   deals the documents out to the parts
//   assembler.h  puts them together again
//   projection.h finds the parts that some paths need
#ifndef AVQ_CORE_DOCUMENT_OUTLINE_H
#define AVQ_CORE_DOCUMENT_OUTLINE_H

#include "core/value/jsonb.h"

namespace avq {

// What a part holds. Each value is a varlena with these contents.
enum class PartRole : uint8_t {
  kText,    // a string
  kNumber,  // a numeric
  // Only at a node with children: an object, of which this is the flat form without their keys.
  kObject,
  kFlat,  // the flat form of any other value
  kRaw,   // only at the root: the column's own value, if that is not regular jsonb in place
};
inline constexpr uint32_t kPartRoles = 5;
inline constexpr uint8_t RoleBit(PartRole role) { return 1U << static_cast<uint32_t>(role); }

// A remainder, which is a value of a kObject part, may start with a head of this kind in place of
// its own head and keys. The head's size is then where those lie in the outline's text.
inline constexpr JsonKind kShapeMark = JsonKind::kScalar;

inline constexpr uint32_t kMaxOutlineNodes = 1024;
inline constexpr uint32_t kMaxOutlineDepth = 64;

// As it is stored, at any alignment.
struct [[gnu::packed, gnu::may_alias]] OutlineNode {
  // Children lie next to each other, after their parent, in the order of their keys.
  uint16_t first_child;
  uint16_t child_count;
  // The node has a part for each of its roles, in their order. Parts count from the column's first.
  uint16_t first_part;
  uint8_t roles;
  uint8_t depth;
  // The key lies in the outline's text. So does, just after it, the value of a constant node: one
  // that has a single role, no part, and the same value wherever its parent is an object.
  uint32_t key_start;
  uint16_t key_size;
  uint16_t constant_size;

  bool is_constant() const { return constant_size > 0; }
  bool has(PartRole role) const { return (roles & RoleBit(role)) != 0; }
  uint32_t part_count() const { return is_constant() ? 0 : std::popcount(roles); }
  uint32_t PartOf(PartRole role) const {
    AVQ_ASSERT(has(role) && !is_constant());
    return first_part + std::popcount(static_cast<uint32_t>(roles & (RoleBit(role) - 1)));
  }
};

// Calls visit(role) for each of the node's roles.
template <typename Visit>
void ForEachRole(const OutlineNode& node, Visit&& visit) {
  for (uint32_t roles = node.roles; roles != 0; roles &= roles - 1)
    visit(static_cast<PartRole>(std::countr_zero(roles)));
}

// Points into bytes that must outlive it, and have AVQ_READ_SLACK more after them.
class Outline {
 public:
  Outline() = default;
  // Checks all that a reader relies on.
  Outline(Bytes bytes, uint32_t part_count);
  Outline(std::span<const OutlineNode> nodes, Bytes text, uint32_t largest, uint32_t total)
      : nodes_(nodes), text_(text), largest_(largest), total_(total) {}

  void Write(ByteWriter& out) const;

  std::span<const OutlineNode> nodes() const { return nodes_; }
  const OutlineNode& root() const { return nodes_[0]; }
  Bytes text() const { return text_; }
  // The bytes of the largest document, and of all, with their length headers.
  uint32_t largest() const { return largest_; }
  uint32_t total() const { return total_; }

  std::span<const OutlineNode> ChildrenOf(const OutlineNode& node) const {
    return nodes_.subspan(node.first_child, node.child_count);
  }
  Bytes KeyOf(const OutlineNode& node) const {
    return text_.subspan(node.key_start, node.key_size);
  }
  // With its length header.
  Bytes ConstantOf(const OutlineNode& node) const {
    return text_.subspan(node.key_start + node.key_size, node.constant_size);
  }

 private:
  void CheckNode(uint32_t index, uint32_t part_count) const;

  std::span<const OutlineNode> nodes_;
  Bytes text_;
  uint32_t largest_ = 0;
  uint32_t total_ = 0;
};

}  // namespace avq

#endif
