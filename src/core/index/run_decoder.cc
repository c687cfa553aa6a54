#include "core/index/run.h"

namespace avq {
namespace {

void ReadTids(ByteReader& in, const AvqEntries& entries) {
  const uint32_t stride = in.Varint(UINT16_MAX);
  CheckIntact(stride >= 2, "a run's TIDs have no stride");
  const std::span tids(entries.tids + 1, entries.count - 1);
  ReadDigits(in, TidOrdinal(entries.tids[0], stride),
             {reinterpret_cast<int64_t*>(tids.data()), tids.size()});

  // Multiplying divides exactly, for ordinals below 2^48.
  const uint64_t reciprocal = UINT64_MAX / stride + 1;
  uint64_t all_pages = 0;
#pragma GCC unroll 4
  for (uint64_t& tid : tids) {
    const auto page =
        static_cast<uint64_t>(__extension__(unsigned __int128) tid * reciprocal >> 64);
    all_pages |= page;
    tid = page << 16 | (tid - page * stride + 1);
  }
  CheckIntact(all_pages <= UINT32_MAX, "a TID is out of range");
}

void ReadThroughDictionary(const AvqColumnType& type, Datum reference, ByteReader& in,
                           ValueRoom& room, std::span<Datum> out) {
  std::array<Datum, kVectorSize> distinct;
  const uint32_t size = in.Varint(static_cast<uint32_t>(out.size()));
  ReadDigits(in, 0, {reinterpret_cast<int64_t*>(out.data()), out.size()});
  ReadValues(type, reference, in, room, {distinct.data(), size});
  for (Datum& value : out) {
    CheckIntact(value < size, "a code lies outside its dictionary");
    value = distinct[value];
  }
}

void ReadColumn(const AvqColumnType& type, ByteReader& in, ValueRoom& room,
                const AvqEntries& entries, uint32_t column) {
  IntegerVector null_room;
  std::array<Datum, kVectorSize> present;
  const size_t count = entries.count - 1;
  const uint32_t flags = in.Varint(kRunHasNulls | kRunHasDictionary);
  const std::span nulls(null_room.data(), (flags & kRunHasNulls) != 0 ? count : 0);
  ReadDigits(in, 0, nulls);

  const size_t present_count = nulls.empty() ? count : std::ranges::count(nulls, 0);
  if (present_count > 0) {
    const auto read = (flags & kRunHasDictionary) != 0 ? ReadThroughDictionary : ReadValues;
    read(type, ReferenceOf(entries, column), in, room, {present.data(), present_count});
  }

  const size_t stride = entries.column_count;
  Datum* values = entries.values + stride + column;
  bool* is_null = entries.nulls + stride + column;
  if (nulls.empty()) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) values[i * stride] = present[i];
    return;
  }
  for (size_t i = 0, next = 0; i < count; ++i) {
    is_null[i * stride] = nulls[i] != 0;
    values[i * stride] = nulls[i] != 0 ? 0 : present[next++];
  }
}

void RepeatRepresentative(const AvqEntries& entries, uint32_t column) {
  const size_t stride = entries.column_count;
  const size_t end = entries.count * stride;
  Datum* values = entries.values + column;
  bool* nulls = entries.nulls + column;
  const Datum value = values[0];
  for (size_t at = stride; at < end; at += stride) values[at] = value;
  if (!nulls[0]) return;
  for (size_t at = stride; at < end; at += stride) nulls[at] = true;
}

}  // namespace

AvqRunRoom ReadRunRoom(ByteReader& body) {
  const uint32_t count = body.Varint(AVQ_MAX_RUN_ENTRIES);
  CheckIntact(count >= 2, "a run's body has no entries");
  const uint32_t room = body.Varint(kMaxRunValueBytes + 1);
  return {count, room == 0 ? 0 : room - 1, room == 0};
}

void DecodeRun(const AvqColumnType* columns, Bytes body, uint32_t wanted_columns,
               const AvqEntries& entries, uint8_t* value_room) {
  ByteReader in(body);
  const AvqRunRoom needed = ReadRunRoom(in);
  CheckArgument(entries.count == needed.entry_count && wanted_columns <= entries.column_count,
                "the room is not that of this run");
  ValueRoom room(value_room, needed.value_bytes);
  ReadTids(in, entries);
  // Cleared at once, so that only a column with NULLs need set its flags.
  std::fill_n(entries.nulls + entries.column_count,
              (entries.count - 1) * size_t{entries.column_count}, false);
  for (uint32_t column = 0; column < wanted_columns; ++column) {
    if (needed.is_uniform) {
      RepeatRepresentative(entries, column);
    } else {
      ReadColumn(columns[column], in, room, entries, column);
    }
  }
}

}  // namespace avq
