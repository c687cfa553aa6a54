#include "core/codec/tokens/group.h"

namespace avq::tokens {
namespace {

// Reads a number for each string but the first.
void ReadShared(ByteReader& in, bool is_stored, uint32_t count, uint32_t* out) {
  if (is_stored) {
    out[0] = 0;
    ReadPacked(in, {out + 1, count - 1});
  } else {
    std::fill_n(out, kMaxGroup, 0);
  }
}

}  // namespace

Header::Header(Bytes bytes)
    : flags(bytes[0]), token_count(Load<uint16_t>(&bytes[1 + kClasses / 2])) {
  CheckIntact(group_shift() <= kMaxGroupShift && flags < 2 * kSharesSuffixes,
              "a token table has unknown flags");
  auto fields = Load<uint64_t>(&bytes[1]);
  for (uint32_t i = 0, first = 0; i < kClasses; ++i, fields >>= 4) {
    widths[i] = fields & 15;
    masks[i] = (1U << widths[i]) - 1;
    firsts[i] = first;
    first += masks[i] + 1;
  }
}

Group::Group(const Header& header, Bytes bytes, uint32_t count) {
  ByteReader in(bytes);
  starts[0] = 0;
  starts[1] = in.Varint();
  ReadPacked(in, {starts.data() + 2, count - 1});
  uint32_t all_bits = 0;
  uint32_t sum = 0;
  for (uint32_t& start : std::span(&starts[1], count)) {
    all_bits |= start;
    start = sum += start;
  }
  CheckIntact(all_bits <= kMaxStringSize, "a string is too long");
  if (header.shares()) {
    ReadShared(in, (header.flags & kSharesPrefixes) != 0, count, prefixes.data());
    ReadShared(in, (header.flags & kSharesSuffixes) != 0, count, suffixes.data());
  }
  tokens = TokenReader(header, in, sum);
}

}  // namespace avq::tokens

namespace avq {

constinit const StringCodec kTokensCodec{.id = CodecId::kTokens,
                                         .plan = tokens::Plan,
                                         .decode = tokens::Decode,
                                         .prepare = tokens::Prepare,
                                         .fetch = tokens::Fetch,
                                         .fetch_nanoseconds = 600,
                                         .fetch_nanoseconds_per_byte = 4};

}  // namespace avq
