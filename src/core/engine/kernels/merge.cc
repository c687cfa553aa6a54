#include "core/engine/kernels/merge.h"

#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

bool IsAllNull(Vector& values) { return values.is_constant() && values.nulls() != nullptr; }

// The first part may as well fill all rows.
template <typename T>
void Place(const Part& part, bool is_first, const T* from, T* to) {
  const uint32_t size = part.values->size();
  if (!part.rows.empty()) {
    for (size_t i = 0; i < size; ++i) to[part.rows[i]] = from[i];
  } else if (is_first) {
    std::copy_n(from, size, to);
  } else {
    Vectorized([=, wanted = part.wanted] {
#pragma GCC ivdep
      for (size_t row = 0; row < size; ++row) {
        const auto mask = static_cast<T>(-wanted[row]);
        to[row] = static_cast<T>((from[row] & mask) | (to[row] & ~mask));
      }
    });
  }
}

void Widen(std::optional<Range>& bounds, Range part) {
  bounds =
      bounds ? Range{std::min(bounds->lowest, part.lowest), std::max(bounds->highest, part.highest)}
             : part;
}

void MergeDatums(std::span<const Part> parts, uint32_t size, Vector& out) {
  int64_t* datums = out.StartIntegers(size);
  std::optional<Range> bounds;
  for (const Part& part : parts) {
    Place(part, &part == parts.data(), part.values->integers(), datums);
    if (part.values->may_be_toasted()) out.SetMayBeToasted(true);
    if (out.type().kind == AVQ_KIND_INTEGER && !IsAllNull(*part.values))
      Widen(bounds, part.values->bounds());
  }
  if (bounds) out.SetBounds(*bounds);
}

void MergeDrops(std::span<const Part> parts, uint32_t scale, Vector& out) {
  uint8_t* drops = out.StartDrops();
  std::array<uint8_t, kVectorSize> room;
  for (const Part& part : parts) {
    const Decimals& decimals = *part.values->decimals();
    Fill(room.data(), part.values->size(),
         [own = OrNoFlags(decimals.drops), added = scale - decimals.scale](size_t row) {
           return own[row] + added;
         });
    Place<uint8_t>(part, &part == parts.data(), room.data(), drops);
  }
}

// Returns false if they do not fit 64 bits at one scale.
bool MergeDecimals(std::span<const Part> parts, uint32_t size, Vector& out) {
  uint32_t scale = 0;
  for (const Part& part : parts) {
    if (part.values->decimals() == nullptr) return false;
    scale = std::max(scale, part.values->decimals()->scale);
  }
  int64_t* scaled = out.StartDecimals(size, scale);
  std::optional<Range> bounds;
  bool has_drops = false;
  Words room;
  for (const Part& part : parts) {
    const std::optional<Operand> rescaled = AtScale(*part.values, scale, room);
    if (!rescaled) return false;
    Place(part, &part == parts.data(), rescaled->values, scaled);
    if (IsAllNull(*part.values)) continue;
    Widen(bounds, rescaled->bounds);
    const Decimals& decimals = *part.values->decimals();
    has_drops |= decimals.drops != nullptr || decimals.scale != scale;
  }
  if (has_drops) MergeDrops(parts, scale, out);
  if (bounds) out.SetBounds(*bounds);
  return true;
}

}  // namespace

void Merge(std::span<const Part> parts, uint32_t size, Vector& out) {
  if (out.type().kind != AVQ_KIND_NUMERIC || !MergeDecimals(parts, size, out))
    MergeDatums(parts, size, out);
  if (std::ranges::none_of(parts, [](const Part& part) { return part.values->nulls(); })) return;
  uint8_t* nulls = out.StartNulls();
  for (const Part& part : parts)
    Place(part, &part == parts.data(), OrNoFlags(part.values->nulls()), nulls);
}

}  // namespace avq::engine
