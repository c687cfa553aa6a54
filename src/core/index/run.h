// The bodies of runs, as avq_index.h describes them. docs/format.md gives the byte layout.
#ifndef AVQ_CORE_INDEX_RUN_H
#define AVQ_CORE_INDEX_RUN_H

#include "core/avq_index.h"
#include "core/base/assert.h"
#include "core/index/run_values.h"

namespace avq {

// Bits of the byte that starts each column.
inline constexpr uint32_t kRunHasNulls = 1;
inline constexpr uint32_t kRunHasDictionary = 2;

// More than the encoder ever needs.
inline constexpr uint32_t kMaxRunValueBytes = 128 * 1024;

// TIDs are numbered without gaps for the offsets that the run does not use.
inline int64_t TidOrdinal(uint64_t tid, uint32_t stride) {
  AVQ_ASSERT((tid & 0xFFFF) >= 1 && (tid & 0xFFFF) <= stride);
  return static_cast<int64_t>((tid >> 16) * stride + (tid & 0xFFFF) - 1);
}

inline Datum ReferenceOf(const AvqEntries& entries, uint32_t column) {
  return entries.nulls[column] ? 0 : entries.values[column];
}

AvqRunBody EncodeRun(const AvqColumnType* columns, const AvqEntries& entries,
                     std::span<uint8_t> out);

AvqRunRoom ReadRunRoom(ByteReader& body);
void DecodeRun(const AvqColumnType* columns, Bytes body, uint32_t wanted_columns,
               const AvqEntries& entries, uint8_t* value_room);

}  // namespace avq

#endif
