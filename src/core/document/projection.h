// Cuts an outline down to what some paths need. Documents that are assembled by the result have
// the same values at those paths as the whole ones, and take only some of the parts to make.
#ifndef AVQ_CORE_DOCUMENT_PROJECTION_H
#define AVQ_CORE_DOCUMENT_PROJECTION_H

#include "core/avq_query.h"
#include "core/document/outline.h"
#include "core/value/datum.h"

namespace avq {

// Paths, merged into a tree.
struct WantedPaths {
  void Add(const AvqPath& path);

  std::vector<uint8_t> key;
  bool needs_value = false;
  bool searches_others = false;  // as in AvqPathStep, for some child
  std::vector<WantedPaths> children;
};

class Projection {
 public:
  Projection() = default;
  // The outline's bytes and the paths must outlive it.
  Projection(const Outline& whole, const WantedPaths& wanted);

  // Parts keep their numbers.
  Outline outline() const { return {nodes_, text_, largest_, 0}; }
  std::span<const OutlineNode> nodes() const { return nodes_; }
  // If not, all that matters is whether the part is NULL, and StandIn(role) may be its value.
  bool NeedsValues(uint32_t node, PartRole role) const {
    return (valued_roles_[node] & RoleBit(role)) != 0;
  }
  static Datum StandIn(PartRole role);
  // As an Assembler takes them.
  std::span<const std::vector<Bytes>> kept_keys() const { return kept_keys_; }

 private:
  std::vector<OutlineNode> nodes_;
  std::vector<uint8_t> valued_roles_;
  std::vector<std::vector<Bytes>> kept_keys_;
  Bytes text_;
  uint32_t largest_ = 0;
};

}  // namespace avq

#endif
