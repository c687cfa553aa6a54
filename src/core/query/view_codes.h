// Numbers the documents that a projection can give in one block, so that they have codes.
//
// A node's codes are one for no value, if that can be, and then a stretch for each of its roles.
// That is as long as its part has codes, or has a single code if the part's values are not needed.
// In an object's stretch, the codes of its children are further digits. So where one path ends in
// one part, as is usual, the view's codes are that part's own.
#ifndef AVQ_CORE_QUERY_VIEW_CODES_H
#define AVQ_CORE_QUERY_VIEW_CODES_H

#include "core/block/vector_reader.h"
#include "core/document/projection.h"

namespace avq {

using WideVector = std::array<uint64_t, kVectorSize>;

struct CodeInterval {
  uint64_t first;
  uint64_t last;
};

class ViewCodes {
 public:
  // The codes of one role of one node.
  struct Stretch {
    PartRole role;
    uint32_t part;    // kConstant if it has none
    uint32_t column;  // the part's
    bool has_values;  // if not, it has one code for each combination of the children
    uint64_t first;
    uint64_t scales;  // codes for each of the part's, one for each display scale
    uint64_t inner;   // codes for each of those, one for each combination of the children
    uint64_t size;
  };
  static constexpr uint32_t kConstant = UINT32_MAX;

  // Keeps the references.
  ViewCodes(Block& block, uint32_t column, const Projection& projection);

  // 0 if it has no codes, since it needs the values of a plain part or there would be too many.
  uint64_t size() const { return nodes_[0].size; }
  std::span<const Stretch> StretchesOf(uint32_t node) const { return nodes_[node].stretches; }
  // The part whose codes these are, if there is one.
  std::optional<uint32_t> same_as() const { return same_as_; }

  // The rest need it to have codes.
  void Encode(VectorReader& reader, uint32_t vector, WideVector& out) const {
    EncodeNode(0, reader, vector, out);
  }
  // No row of the vector has a code outside these.
  std::vector<CodeInterval> Bounds(uint32_t vector) const { return BoundsOfNode(0, vector); }
  // Sets the datums of the parts that assembling will read. Both are indexed by part.
  void Decode(uint64_t code, std::span<DatumBuffer> buffers, std::span<Datum> datums) const {
    DecodeNode(0, code, buffers, datums);
  }

 private:
  struct Node {
    std::vector<Stretch> stretches;
    bool may_lack = false;
    uint64_t size = 0;
  };

  void LayOut(uint32_t index, uint32_t first_part);
  void FindSame();
  Extent ChildrenOf(uint32_t index, const Stretch& stretch) const;
  void EncodeNode(uint32_t index, VectorReader& reader, uint32_t vector, WideVector& out) const;
  void EncodeChildren(Extent children, VectorReader& reader, uint32_t vector,
                      WideVector& out) const;
  std::vector<CodeInterval> BoundsOfNode(uint32_t index, uint32_t vector) const;
  void DecodeNode(uint32_t index, uint64_t code, std::span<DatumBuffer> buffers,
                  std::span<Datum> datums) const;
  Datum PartValue(const Stretch& stretch, uint64_t own, DatumBuffer& buffer) const;

  Block& block_;
  const Projection& projection_;
  std::vector<Node> nodes_;
  std::optional<uint32_t> same_as_;
};

}  // namespace avq

#endif
