#include "core/engine/hash/key_values.h"

#include "core/engine/data/packed_numeric.h"
#include "core/engine/host.h"

namespace avq::engine {

const uint64_t* WordsOfKey(Vector& values, const AvqKey& key, Arena& arena, uint64_t* room) {
  const Type type = values.type();
  const uint32_t size = values.size();
  AVQ_ASSERT(HasKeyWords(type, key));
  if (type.kind == AVQ_KIND_NUMERIC) {
    PackNumerics(values, arena, room);
    for (uint32_t row = 0; key.equality == AVQ_SAME_VALUE && row < size; ++row)
      room[row] = WithoutTrailingZeros(room[row], arena);
    return room;
  }
  const Datum* datums = values.datums();
  if (type.kind != AVQ_KIND_FLOAT || key.equality == AVQ_SAME_BYTES) return datums;
  for (uint32_t row = 0; row < size; ++row) room[row] = FloatRank(datums[row], type.length);
  return room;
}

uint64_t HashOfValue(Type type, const AvqKey& key, Datum plain) {
  if (key.equality != AVQ_SAME_TO_SERVER) return HashBytes(KeyBytes(type, key.equality, plain));
  uint32_t hash = 0;
  CheckHost(Host().hash(key.server, plain, &hash));
  return Mixed(0, hash);
}

void HashKeys(Chunk& chunk, std::span<const AvqKey> keys, uint64_t seed, uint64_t* hashes) {
  const uint32_t size = chunk.size();
  std::array<uint64_t, kVectorSize> room;
  Arena arena;
  std::fill_n(hashes, size, Mixed(0, seed));
  for (const AvqKey& key : keys) {
    Vector& values = chunk.Column(key.column);
    const Type type = values.type();
    const uint64_t* words = room.data();
    if (HasKeyWords(type, key)) {
      words = WordsOfKey(values, key, arena, room.data());
      for (uint32_t row = 0; type.kind == AVQ_KIND_NUMERIC && row < size; ++row)
        if (room[row] != 0 && !IsInline(room[row])) room[row] = HashBytes(Contents(room[row]));
    } else {
      const Datum* plain = values.plain_datums();
      const uint8_t* nulls = values.nulls();
      for (uint32_t row = 0; row < size; ++row)
        room[row] = IsNull(nulls, row) ? 0 : HashOfValue(type, key, plain[row]);
    }
    for (uint32_t row = 0; row < size; ++row) hashes[row] = Mixed(hashes[row], words[row]);
  }
}

}  // namespace avq::engine
