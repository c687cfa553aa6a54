#include "core/block/key_filter.h"

namespace avq {
namespace {

constexpr size_t kLineBytes = 64;
constexpr uint32_t kProbeBits = 9;
constexpr uint32_t kMaxProbes = 64 / kProbeBits;

uint64_t Scramble(uint64_t value) {
  const unsigned __int128 product =
      static_cast<unsigned __int128>(value ^ 0x5851F42D4C957F2D) * 0x9E3779B97F4A7C15;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

size_t LineStart(uint64_t hash, size_t filter_size) {
  return ((hash >> 32) * (filter_size / kLineBytes) >> 32) * kLineBytes;
}

// Calls `visit` with the byte and the mask of each of a key's bits in its line.
template <typename Visit>
void ForEachProbe(uint64_t hash, uint32_t probes, Visit visit) {
  uint64_t bits = Scramble(hash);
  for (uint32_t i = 0; i < probes; ++i, bits >>= kProbeBits)
    visit(bits / 8 % kLineBytes, 1U << bits % 8);
}

}  // namespace

uint64_t HashOfKey(Datum value) { return Scramble(Scramble(value)); }

uint64_t HashOfKey(Bytes key) {
  uint64_t hash = Scramble(key.size());
  for (; key.size() >= 8; key = key.subspan(8)) hash = Scramble(hash ^ Load<uint64_t>(key.data()));
  uint64_t rest = 0;
  for (size_t i = 0; i < key.size(); ++i) rest |= uint64_t{key[i]} << (8 * i);
  return Scramble(hash ^ rest);
}

void KeyFilter::Write(std::span<const uint64_t> hashes, uint32_t bits_per_key,
                      ByteWriter& descriptor, ByteWriter& bulk) {
  AVQ_ASSERT(!hashes.empty() && bits_per_key >= 2);
  const size_t size = AlignUp(hashes.size() * bits_per_key / 8 + 1, kLineBytes);
  // False positives are fewest at ln 2 probes for each bit that a key has.
  const uint32_t probes = std::min(bits_per_key * 7 / 10, kMaxProbes);
  descriptor.Varint(bulk.size());
  descriptor.Varint(size / kLineBytes);
  descriptor.Varint(probes);
  uint8_t* lines = bulk.Extend(size);
  for (const uint64_t hash : hashes) {
    uint8_t* line = lines + LineStart(hash, size);
    ForEachProbe(hash, probes, [=](size_t byte, uint32_t mask) { line[byte] |= mask; });
  }
}

KeyFilter::KeyFilter(ByteReader& descriptor, Bytes bulk) {
  const size_t offset = descriptor.Varint();
  lines_ = PartOf(bulk, offset, descriptor.Varint() * kLineBytes);
  probes_ = descriptor.Varint(kMaxProbes);
}

Bytes KeyFilter::LineOf(uint64_t hash) const {
  AVQ_ASSERT(!lines_.empty());
  return lines_.subspan(LineStart(hash, lines_.size()), kLineBytes);
}

bool KeyFilter::MayHold(uint64_t hash) const {
  const Bytes line = LineOf(hash);
  bool all_set = true;
  ForEachProbe(hash, probes_,
               [&](size_t byte, uint32_t mask) { all_set &= (line[byte] & mask) != 0; });
  return all_set;
}

}  // namespace avq
