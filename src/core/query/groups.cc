#include "core/query/groups.h"

#include <utility>

#include "core/simd/kernels.h"

namespace avq {
namespace {

constexpr uint32_t kUnknown = 0;
constexpr uint32_t kAsked = UINT32_MAX;
// Clearing the table must not outweigh the block's rows.
constexpr size_t kMaxSlotsPerRow = 16;

}  // namespace

Groups::Groups(std::span<const AvqColumnType> keys, size_t code_table_bytes)
    : keys_(keys), max_slots_(code_table_bytes / sizeof(uint32_t)) {
  CheckArgument(keys.size() <= AVQ_MAX_KEYS, "too many keys");
}

void Groups::Clear() {
  keys_.Clear();
  Release(group_by_slot_);
  generation_ = 0;
}

void Groups::StartBlock(Reader& reader, const uint32_t* columns) {
  const size_t limit = std::min(max_slots_, kMaxSlotsPerRow * reader.block().row_count());
  size_t slots = 1;
  for (size_t key = 0; key < keys_.key_count() && slots > 0; ++key) {
    const AvqCodeSpace space = CodeSpaceOf(reader.column(columns[key]));
    slots = space.code_fixes_bytes && space.end <= limit / slots ? slots * space.end : 0;
  }
  group_by_slot_.assign(slots, kUnknown);
  generation_ = reader.generation();
}

void Groups::FindSlots(Reader& reader, const uint32_t* columns) {
  slots_ = reader.Codes(columns[0]);
  for (size_t key = 1; key < keys_.key_count(); ++key) {
    const auto radix = static_cast<uint32_t>(reader.column(columns[key]).max_code() + 1);
    ActiveQueryKernels().append_digit(slots_.data(), radix, reader.Codes(columns[key]),
                                      slot_room_.data());
    slots_ = {slot_room_.data(), slots_.size()};
  }
}

void Groups::LookUpSlots() {
  Gather(group_by_slot_.data(), slots_.data(), {of_rows_.data(), slots_.size()});
  std::fill(of_rows_.begin() + static_cast<ptrdiff_t>(slots_.size()), of_rows_.end(), kUnknown);
}

const RowMask& Groups::Match(Reader* reader, const uint32_t* columns, const RowMask& rows) {
  slots_ = {};
  unknown_ = rows;
  if (keys_.key_count() == 0) {
    unknown_ = {};
    return unknown_;
  }
  if (columns != nullptr && generation_ != reader->generation()) StartBlock(*reader, columns);
  if (columns == nullptr || group_by_slot_.empty()) {
    of_rows_.fill(kUnknown);
    return unknown_;
  }

  FindSlots(*reader, columns);
  LookUpSlots();
  Intersect(unknown_, SelectCodes(of_rows_.data(), kUnknown, kUnknown));
  KeepRowsIf(unknown_, [&](uint32_t row) {
    return std::exchange(group_by_slot_[slots_[row]], kAsked) == kUnknown;
  });
  return unknown_;
}

void Groups::Resolve(const AvqValues* const* keys) {
  if (keys_.key_count() == 0) {
    if (count() > 0) return;
    of_rows_.fill(keys_.NumberOf(keys, 0));
  } else if (slots_.empty()) {
    ForEachRow(unknown_, [&](uint32_t row) { of_rows_[row] = keys_.NumberOf(keys, row); });
  } else if (!IsEmpty(unknown_)) {
    ForEachRow(unknown_,
               [&](uint32_t row) { group_by_slot_[slots_[row]] = keys_.NumberOf(keys, row); });
    LookUpSlots();
  }
}

}  // namespace avq
