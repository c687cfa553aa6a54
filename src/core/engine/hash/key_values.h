// What a key's equality makes of values: which are words that can be compared as such, and hashes.
#ifndef AVQ_CORE_ENGINE_HASH_KEY_VALUES_H
#define AVQ_CORE_ENGINE_HASH_KEY_VALUES_H

#include "core/engine/data/chunk.h"
#include "core/engine/hash/hash.h"

namespace avq::engine {

// The bytes that decide the equality of a value that is passed by reference.
inline Bytes KeyBytes(Type type, AvqEquality equality, Datum plain) {
  if (equality == AVQ_SAME_VALUE) return ComparedBytes(type, plain);
  return type.length == AVQ_LENGTH_VARLENA ? Contents(plain) : WholeValue(type, plain);
}

// Whether WordsOfKey applies.
inline bool HasKeyWords(Type type, const AvqKey& key) {
  return key.equality != AVQ_SAME_TO_SERVER && (type.by_value || type.kind == AVQ_KIND_NUMERIC);
}

// Words that are equal if the values are. NULL's is 0. Those of numerics are packed, and may point
// into the arena; then it is the bytes there that are equal. It may use the room.
const uint64_t* WordsOfKey(Vector& values, const AvqKey& key, Arena& arena, uint64_t* room);

// For a value that has no word, and is not NULL.
uint64_t HashOfValue(Type type, const AvqKey& key, Datum plain);

// Hashes the keys of each row, in a way that depends only on their values and on the seed.
void HashKeys(Chunk& chunk, std::span<const AvqKey> keys, uint64_t seed, uint64_t* hashes);

}  // namespace avq::engine

#endif
