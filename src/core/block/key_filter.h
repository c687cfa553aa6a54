// A Bloom filter of a block's values in one column. It lets an equality skip blocks where keys are
// scattered, so that bounds cannot. All the bits of one key lie in one line of 64 bytes, and so a
// test reads one page.
#ifndef AVQ_CORE_BLOCK_KEY_FILTER_H
#define AVQ_CORE_BLOCK_KEY_FILTER_H

#include "core/value/datum.h"

namespace avq {

// These hashes are part of the format. A by-value key is its datum, and a varlena is its contents.
uint64_t HashOfKey(Datum value);
uint64_t HashOfKey(Bytes key);

class KeyFilter {
 public:
  // Writes the descriptor, and adds the lines to `bulk`. The hashes are distinct, and at least one.
  static void Write(std::span<const uint64_t> hashes, uint32_t bits_per_key, ByteWriter& descriptor,
                    ByteWriter& bulk);

  KeyFilter() = default;
  // Points into `bulk`, but loads nothing from it.
  KeyFilter(ByteReader& descriptor, Bytes bulk);

  // 0 if the column has no filter.
  size_t size() const { return lines_.size(); }

  // The bytes that MayHold reads.
  Bytes LineOf(uint64_t hash) const;
  bool MayHold(uint64_t hash) const;

 private:
  Bytes lines_;
  uint32_t probes_ = 0;
};

}  // namespace avq

#endif
