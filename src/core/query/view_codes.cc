#include "core/query/view_codes.h"

namespace avq {
namespace {

// Leaves room to add up a node's stretches.
constexpr uint64_t kMaxStretch = uint64_t{1} << 60;

// 0 stands for too many.
uint64_t Product(uint64_t left, uint64_t right) {
  return right == 0 || left > kMaxStretch / right ? 0 : left * right;
}

// The bounds of `high * radix + low`.
std::vector<CodeInterval> WithDigit(std::span<const CodeInterval> high, uint64_t radix,
                                    std::span<const CodeInterval> low) {
  constexpr size_t kMaxIntervals = 16;
  const CodeInterval any{0, radix - 1};
  if (high.size() * low.size() > kMaxIntervals) low = {&any, 1};
  std::vector<CodeInterval> bounds;
  for (const CodeInterval upper : high) {
    for (const CodeInterval lower : low)
      bounds.push_back({upper.first * radix + lower.first, upper.last * radix + lower.last});
  }
  return bounds;
}

}  // namespace

ViewCodes::ViewCodes(Block& block, uint32_t column, const Projection& projection)
    : block_(block), projection_(projection), nodes_(projection.nodes().size()) {
  for (auto index = static_cast<uint32_t>(nodes_.size()); index-- > 0;)
    LayOut(index, block.column(column).first_part);
  FindSame();
}

Extent ViewCodes::ChildrenOf(uint32_t index, const Stretch& stretch) const {
  const OutlineNode& node = projection_.nodes()[index];
  if (stretch.role != PartRole::kObject) return {0, 0};
  return {node.first_child, uint32_t{node.first_child} + node.child_count};
}

void ViewCodes::LayOut(uint32_t index, uint32_t first_part) {
  const OutlineNode& stored = projection_.nodes()[index];
  Node& node = nodes_[index];
  node.may_lack = !stored.is_constant();
  ForEachRole(stored, [&](PartRole role) {
    Stretch stretch{role, kConstant, kConstant, false, 0, 1, 1, 1};
    if (!stored.is_constant()) {
      stretch.part = stored.PartOf(role);
      stretch.column = first_part + stretch.part;
      stretch.has_values = projection_.NeedsValues(index, role);
      const ColumnInfo& part = block_.column(stretch.column);
      node.may_lack &= part.null_count > 0;
      if (stretch.has_values) {
        stretch.scales = part.scale_lane == kNoLane ? 1 : part.range.scale + 1;
        const bool plain = part.form == ColumnForm::kPlain;
        stretch.size = plain ? 0 : Product(part.max_code() + 1 - part.first_code(), stretch.scales);
      }
    }
    const Extent children = ChildrenOf(index, stretch);
    for (uint32_t child = children.begin; child < children.end; ++child)
      stretch.inner = Product(stretch.inner, nodes_[child].size);
    stretch.size = Product(stretch.size, stretch.inner);
    node.stretches.push_back(stretch);
  });
  node.size = node.may_lack ? 1 : 0;
  for (Stretch& stretch : node.stretches) {
    stretch.first = node.size;
    node.size += stretch.size;
  }
  if (std::ranges::count(node.stretches, 0, &Stretch::size) > 0) node.size = 0;
}

void ViewCodes::FindSame() {
  size_t parts = 0;
  for (const Node& node : nodes_) {
    for (const Stretch& stretch : node.stretches) {
      if (stretch.part == kConstant) continue;
      ++parts;
      if (stretch.has_values && stretch.scales == 1) same_as_ = stretch.column;
    }
  }
  if (parts != 1 || (same_as_ && block_.column(*same_as_).max_code() + 1 != size()))
    same_as_.reset();
}

void ViewCodes::EncodeChildren(Extent children, VectorReader& reader, uint32_t vector,
                               WideVector& out) const {
  out.fill(0);
  for (uint32_t child = children.begin; child < children.end; ++child) {
    const uint64_t radix = nodes_[child].size;
    if (radix == 1) continue;
    // The server's stack could not hold these for every level of a deep path.
    const auto digits = std::make_unique_for_overwrite<WideVector>();
    EncodeNode(child, reader, vector, *digits);
    for (uint32_t row = 0; row < kVectorSize; ++row) out[row] = out[row] * radix + (*digits)[row];
  }
}

void ViewCodes::EncodeNode(uint32_t index, VectorReader& reader, uint32_t vector,
                           WideVector& out) const {
  out.fill(0);
  for (const Stretch& stretch : nodes_[index].stretches) {
    if (stretch.part == kConstant) {
      EncodeChildren(ChildrenOf(index, stretch), reader, vector, out);
      continue;
    }
    const auto room = std::make_unique_for_overwrite<std::array<WideVector, 2>>();
    WideVector& inner = room->front();
    EncodeChildren(ChildrenOf(index, stretch), reader, vector, inner);
    const ColumnInfo& part = block_.column(stretch.column);
    if (stretch.scales > 1) {
      const Ints drops = reader.LaneValues(part.scale_lane, vector);
      for (size_t row = 0; row < drops.size(); ++row) inner[row] += drops[row] * stretch.inner;
    }
    const std::span<const uint64_t> codes =
        reader.WideCodes(stretch.column, vector, room->back().data());
    const uint64_t first_code = part.first_code();
    const uint64_t first = stretch.first;
    const uint64_t weight = stretch.has_values ? stretch.scales * stretch.inner : 0;
    for (size_t row = 0; row < codes.size(); ++row) {
      const uint64_t code = first + (codes[row] - first_code) * weight + inner[row];
      out[row] = codes[row] >= first_code ? code : out[row];
    }
  }
}

std::vector<CodeInterval> ViewCodes::BoundsOfNode(uint32_t index, uint32_t vector) const {
  const uint32_t rows = VectorLength(block_.row_count(), vector);
  std::vector<CodeInterval> bounds;
  uint32_t values = 0;
  for (const Stretch& stretch : nodes_[index].stretches) {
    std::vector<CodeInterval> own{{0, 0}};
    if (stretch.part != kConstant) {
      const VectorSummary summary = block_.Summaries(stretch.column)[vector];
      if (summary.null_count == rows) continue;
      values += rows - summary.null_count;
      const uint64_t first_code = block_.column(stretch.column).first_code();
      if (stretch.has_values) {
        own[0] = {(summary.min_code - first_code) * stretch.scales,
                  (summary.max_code - first_code + 1) * stretch.scales - 1};
      }
    }
    const Extent children = ChildrenOf(index, stretch);
    for (uint32_t child = children.begin; child < children.end; ++child)
      own = WithDigit(own, nodes_[child].size, BoundsOfNode(child, vector));
    for (const CodeInterval interval : own)
      bounds.push_back({stretch.first + interval.first, stretch.first + interval.last});
  }
  if (nodes_[index].may_lack && values < rows) bounds.push_back({0, 0});
  return bounds;
}

Datum ViewCodes::PartValue(const Stretch& stretch, uint64_t own, DatumBuffer& buffer) const {
  if (!stretch.has_values) return Projection::StandIn(stretch.role);
  const ColumnInfo& part = block_.column(stretch.column);
  const uint64_t code = part.first_code() + own / stretch.scales;
  // No row hides digits behind its display scale, and a search must not meet such a number.
  auto drop = static_cast<uint32_t>(own % stretch.scales);
  while (drop > 0 && part.range.At(code - part.first_code()) % kPowersOfTen[drop] != 0) --drop;
  Datum datum = 0;
  block_.ToDatums(stretch.column, std::span(&code, 1), &drop, buffer, &datum);
  return datum;
}

void ViewCodes::DecodeNode(uint32_t index, uint64_t code, std::span<DatumBuffer> buffers,
                           std::span<Datum> datums) const {
  for (const Stretch& stretch : nodes_[index].stretches) {
    uint64_t within = code - stretch.first;
    if (stretch.part != kConstant) {
      datums[stretch.part] = within < stretch.size
                                 ? PartValue(stretch, within / stretch.inner, buffers[stretch.part])
                                 : 0;
    }
    if (within >= stretch.size) continue;
    const Extent children = ChildrenOf(index, stretch);
    for (uint32_t child = children.end; child-- > children.begin; within /= nodes_[child].size)
      DecodeNode(child, within % nodes_[child].size, buffers, datums);
  }
}

}  // namespace avq
