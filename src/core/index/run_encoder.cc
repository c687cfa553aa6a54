#include <string_view>

#include "core/base/assert.h"
#include "core/index/run.h"

namespace avq {
namespace {

// Bounds the time that a lookup spends on wide entries.
constexpr size_t kMaxDistinctBytes = size_t{16} * 1024;
// Of equal keys with scattered TIDs, which are slow to decode.
constexpr uint32_t kMaxSparseEntries = 3 * AVQ_USUAL_RUN_ENTRIES / 2;

using DatumVector = std::array<Datum, kVectorSize>;

bool AreIdentical(const AvqColumnType& type, Datum left, Datum right) {
  if (left == right || type.by_value) return left == right;
  const Bytes first = BytesOfDatum(type, left);
  const Bytes second = BytesOfDatum(type, right);
  return first.size() == second.size() &&
         std::memcmp(first.data(), second.data(), first.size()) == 0;
}

// The size of an entry's values that differ from those of the entry before. NULL counts as a byte.
size_t ChangedBytes(const AvqColumnType* columns, const AvqEntries& entries, size_t entry) {
  size_t bytes = 0;
  for (size_t column = 0; column < entries.column_count; ++column) {
    const AvqColumnType& type = columns[column];
    const size_t at = entry * entries.column_count + column;
    const size_t before = at - entries.column_count;
    if (entries.nulls[at]) {
      bytes += entries.nulls[before] ? 0 : 1;
    } else if (entries.nulls[before] ||
               !AreIdentical(type, entries.values[before], entries.values[at])) {
      bytes += type.by_value ? type.length : BytesOfDatum(type, entries.values[at]).size();
    }
  }
  return bytes;
}

struct RunLength {
  uint32_t count;
  uint32_t uniform_count;  // of the first entries, which differ in nothing but TID
};

// With few TIDs on each page, a run's fixed bytes are small beside those of the TIDs.
bool IsDense(const AvqEntries& entries, uint32_t count) {
  constexpr uint64_t kTidsPerPage = 8;
  return ((entries.tids[count - 1] - entries.tids[0]) >> 16) * kTidsPerPage <= count;
}

// Even parts leave no short rest, which would share a slower kind of run with the next key.
uint32_t FirstOfEvenParts(uint32_t count) {
  const uint32_t parts = (count + kMaxSparseEntries - 1) / kMaxSparseEntries;
  return (count + parts - 1) / parts;
}

RunLength LongestRun(const AvqColumnType* columns, const AvqEntries& entries) {
  const uint32_t most = std::min<uint32_t>(entries.count, AVQ_MAX_RUN_ENTRIES);
  const uint32_t usual = std::min<uint32_t>(most, AVQ_USUAL_RUN_ENTRIES);
  const bool is_dense = IsDense(entries, most);
  const uint32_t most_uniform = is_dense ? most : std::min(most, 2 * kMaxSparseEntries);
  uint32_t uniform = 1;
  while (uniform < most_uniform && ChangedBytes(columns, entries, uniform) == 0) ++uniform;
  // A lookup passes over a uniform run of another key without decoding it.
  if (uniform >= AVQ_USUAL_RUN_ENTRIES / 2) {
    if (!is_dense) uniform = FirstOfEvenParts(uniform);
    return {uniform, uniform};
  }

  uint32_t count = uniform;
  for (size_t bytes = 0; count < usual; ++count) {
    bytes += ChangedBytes(columns, entries, count);
    if (bytes > kMaxDistinctBytes) break;
  }
  return {count, uniform};
}

uint64_t HashOf(const AvqColumnType& type, Datum value) {
  if (type.by_value) return value * 0x9E3779B97F4A7C15 >> 40;
  const Bytes bytes = BytesOfDatum(type, value);
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

// Distinct values in the order in which they appear, so the codes of sorted values only step by 1.
struct RunDictionary {
  RunDictionary(const AvqColumnType& type, std::span<const Datum> values) {
    std::array<uint16_t, 2 * kVectorSize> slots;
    const size_t mask = 2 * std::bit_ceil(values.size()) - 1;
    std::fill_n(slots.begin(), mask + 1, 0);
    for (size_t i = 0; i < values.size(); ++i) {
      if (i > 0 && AreIdentical(type, values[i - 1], values[i])) {
        codes[i] = codes[i - 1];
        continue;
      }
      size_t slot = HashOf(type, values[i]) & mask;
      while (slots[slot] != 0 && !AreIdentical(type, distinct[slots[slot] - 1], values[i]))
        slot = (slot + 1) & mask;
      if (slots[slot] == 0) {
        distinct[size++] = values[i];
        slots[slot] = static_cast<uint16_t>(size);
      }
      codes[i] = slots[slot] - 1;
    }
  }

  size_t Write(const AvqColumnType& type, Datum reference, size_t count, ByteWriter& out) const {
    out.Varint(size);
    WriteDigits({codes.data(), count}, 0, out);
    return WriteValues(type, reference, {distinct.data(), size}, out);
  }

  size_t size = 0;
  DatumVector distinct;
  IntegerVector codes;
};

// Returns the room that the values need, and sets the flag if they went into a dictionary.
size_t WritePresent(const AvqColumnType& type, Datum reference, std::span<const Datum> values,
                    uint32_t& flags, ByteWriter& out) {
  const size_t start = out.size();
  if (type.by_value) {
    WriteValues(type, reference, values, out);
    if (out.size() - start <= values.size()) return 0;
  }

  const RunDictionary dictionary(type, values);
  const size_t saved = values.size() - dictionary.size;
  if (saved <= (type.by_value ? values.size() * 3 / 4 : values.size() / 8))
    return type.by_value ? 0 : WriteValues(type, reference, values, out);

  out.DropLast(out.size() - start);
  flags |= kRunHasDictionary;
  return dictionary.Write(type, reference, values.size(), out);
}

size_t WriteColumn(const AvqColumnType& type, const AvqEntries& entries, uint32_t column,
                   ByteWriter& out) {
  IntegerVector nulls;
  DatumVector present;
  const size_t count = entries.count - 1;
  size_t present_count = 0;
  for (size_t i = 0; i < count; ++i) {
    const size_t at = (i + 1) * entries.column_count + column;
    nulls[i] = entries.nulls[at] ? 1 : 0;
    present[present_count] = entries.values[at];
    present_count += entries.nulls[at] ? 0 : 1;
  }

  uint32_t flags = present_count < count ? kRunHasNulls : 0;
  const size_t flags_place = out.size();
  out.Byte(flags);
  if (present_count < count) WriteDigits({nulls.data(), count}, 0, out);
  if (present_count == 0) return 0;
  const size_t room =
      WritePresent(type, ReferenceOf(entries, column), {present.data(), present_count}, flags, out);
  out.SetByte(flags_place, flags);
  return room;
}

void WriteTids(const AvqEntries& entries, ByteWriter& out) {
  uint32_t stride = 2;
  for (const uint64_t tid : std::span(entries.tids, entries.count)) {
    CheckArgument((tid & 0xFFFF) != 0 && tid >> 48 == 0, "an entry has no valid TID");
    stride = std::max<uint32_t>(stride, tid & 0xFFFF);
  }
  IntegerVector ordinals;
  for (size_t i = 1; i < entries.count; ++i) ordinals[i - 1] = TidOrdinal(entries.tids[i], stride);
  out.Varint(stride);
  WriteDigits({ordinals.data(), entries.count - 1}, TidOrdinal(entries.tids[0], stride), out);
}

}  // namespace

AvqRunBody EncodeRun(const AvqColumnType* columns, const AvqEntries& entries,
                     std::span<uint8_t> out) {
  AVQ_ASSERT(entries.count > 0);
  CheckArgument(entries.count > 0, "a run needs an entry");
  AvqEntries run = entries;
  const RunLength longest = LongestRun(columns, entries);
  for (run.count = longest.count; run.count > 1;) {
    const bool is_uniform = run.count <= longest.uniform_count;
    ByteWriter head;
    ByteWriter rest;
    size_t room = 0;
    WriteTids(run, rest);
    for (uint32_t column = 0; column < run.column_count && !is_uniform; ++column)
      room += WriteColumn(columns[column], run, column, rest);
    head.Varint(run.count);
    head.Varint(is_uniform ? 0 : room + 1);

    const size_t size = head.size() + rest.size();
    if (size <= out.size() && room <= kMaxRunValueBytes) {
      std::ranges::copy(rest.bytes(), std::ranges::copy(head.bytes(), out.begin()).out);
      return {run.count, size};
    }
    // A little fewer than would just fit, since some of the size is fixed.
    run.count = static_cast<uint32_t>(run.count * std::min(out.size(), size) / size * 15 / 16);
  }
  return {1, 0};
}

}  // namespace avq
