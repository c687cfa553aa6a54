#include "core/codec/packing.h"

#include "core/base/assert.h"

namespace avq {
namespace {

constexpr uint32_t kWidthMask = 0x3F;
constexpr uint32_t kHasBase = 0x40;
constexpr uint32_t kHasExceptions = 0x80;

struct PackPlan {
  uint32_t base;
  uint32_t width;
  bool has_exceptions;
  size_t size;
};

PackPlan PlanPacking(Ints values) {
  const Kernels& kernels = ActiveKernels();
  const Bounds bounds = kernels.bounds(values);
  const uint32_t full_width = BitWidth(bounds.max - bounds.min);
  PackPlan best{bounds.min, full_width, false, FieldBytes(values.size(), full_width)};
  size_t best_cost = best.size;
  for (uint32_t width = full_width; width-- > 0;) {
    const uint32_t misfits = kernels.count_above(values, bounds.min + LowMask(width));
    if (misfits > values.size() / 3) break;
    const size_t size = FieldBytes(values.size(), width) +
                        Exceptions::Size(values.size(), misfits, full_width - width);
    // Exceptions are patched one at a time, so each counts as half a byte more than it is.
    const size_t cost = size + misfits / 2;
    if (cost < best_cost) {
      best = {bounds.min, width, true, size};
      best_cost = cost;
    }
  }
  best.size += 1 + (best.base != 0 ? VarintSize(best.base) : 0);
  return best;
}

}  // namespace

void WriteFields(Ints values, uint32_t width, uint32_t base, ByteWriter& out) {
  AVQ_ASSERT(width <= 32);
  if (width == 0) return;
  BitWriter writer(out.Extend(FieldBytes(values.size(), width) + sizeof(uint64_t)));
  const uint32_t mask = LowMask(width);
  const auto field = [&](size_t i) { return uint64_t{(values[i] - base) & mask}; };
  size_t done = 0;
  for (; width <= 28 && done + 2 <= values.size(); done += 2) {
    writer.Put(field(done) | field(done + 1) << width, 2 * width);
  }
  for (; done < values.size(); ++done) writer.Put(field(done), width);
  out.DropLast(sizeof(uint64_t));
}

void ReadFields(ByteReader& in, uint32_t width, uint32_t base, MutableInts out) {
  CheckIntact(width <= 32, "packed fields are too wide");
  ActiveKernels().unpack(in.Take(FieldBytes(out.size(), width)).data(), width, base, out);
}

Exceptions::Exceptions(Ints values, uint32_t base, uint32_t limit, uint32_t shift) {
  uint32_t count = 0;
  for (uint32_t place = 0; place < values.size(); ++place) {
    places_[count] = place;
    count += values[place] - base > limit ? 1 : 0;
  }
  for (uint32_t i = 0; i < count; ++i) highs_[i] = (values[places_[i]] - base) >> shift;
  count_ = count;
}

Exceptions::Exceptions(Ints values, Ints places) : count_(static_cast<uint32_t>(places.size())) {
  for (uint32_t i = 0; i < count_; ++i) {
    places_[i] = places[i];
    highs_[i] = values[places[i]];
  }
}

Exceptions::Exceptions(ByteReader& in, size_t value_count)
    : count_(in.Varint(static_cast<uint32_t>(value_count))) {
  if (count_ == 0) return;
  const uint32_t high_width = in.Byte();
  ReadFields(in, PlaceWidth(value_count), 0, {places_.data(), count_});
  ReadFields(in, high_width, 0, {highs_.data(), count_});
  CheckIntact(ActiveKernels().bounds({places_.data(), count_}).max < value_count,
              "an exception lies outside its vector");
}

size_t Exceptions::Size(size_t value_count, size_t exception_count, uint32_t high_width) {
  if (exception_count == 0) return 1;
  return VarintSize(exception_count) + 1 + FieldBytes(exception_count, PlaceWidth(value_count)) +
         FieldBytes(exception_count, high_width);
}

void Exceptions::Write(size_t value_count, ByteWriter& out) const {
  out.Varint(count_);
  if (count_ == 0) return;
  const Ints highs{highs_.data(), count_};
  const uint32_t high_width = BitWidth(ActiveKernels().bounds(highs).max);
  out.Byte(high_width);
  WriteFields({places_.data(), count_}, PlaceWidth(value_count), 0, out);
  WriteFields(highs, high_width, 0, out);
}

void Exceptions::AddTo(MutableInts values, uint32_t shift) const {
  AVQ_ASSERT(shift < 32);
  const uint32_t count = count_;
  for (uint32_t i = 0; i < count; ++i) values[places_[i]] += highs_[i] << shift;
}

void Exceptions::SetIn(MutableInts values) const {
  for (uint32_t i = 0; i < count_; ++i) values[places_[i]] = highs_[i];
}

PackedHead PackedHead::Read(ByteReader& in) {
  const uint32_t flags = in.Byte();
  const PackedHead head{(flags & kHasBase) != 0 ? in.Varint() : 0, flags & kWidthMask,
                        (flags & kHasExceptions) != 0};
  CheckIntact(head.width <= (head.has_exceptions ? 31U : 32U), "packed fields are too wide");
  return head;
}

size_t PackedSize(Ints values) { return values.empty() ? 0 : PlanPacking(values).size; }

void WritePacked(Ints values, ByteWriter& out) {
  AVQ_ASSERT(values.size() <= kVectorSize);
  if (values.empty()) return;
  const PackPlan plan = PlanPacking(values);
  out.Byte(plan.width | (plan.base != 0 ? kHasBase : 0) |
           (plan.has_exceptions ? kHasExceptions : 0));
  if (plan.base != 0) out.Varint(plan.base);
  WriteFields(values, plan.width, plan.base, out);
  if (plan.has_exceptions) {
    Exceptions(values, plan.base, LowMask(plan.width), plan.width).Write(values.size(), out);
  }
}

void ReadPacked(ByteReader& in, MutableInts out) {
  AVQ_ASSERT(out.size() <= kVectorSize);
  if (out.empty()) return;
  const PackedHead plan = PackedHead::Read(in);
  ReadFields(in, plan.width, plan.base, out);
  if (plan.has_exceptions) Exceptions(in, out.size()).AddTo(out, plan.width);
}

}  // namespace avq
