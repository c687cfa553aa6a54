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
  uint32_t first = 0;
  for (uint32_t i = 0; i < kClasses; ++i, fields >>= 4) {
    classes.widths[i] = fields & 15;
    classes.base_lows[i] = static_cast<uint8_t>(first);
    classes.base_highs[i] = static_cast<uint8_t>(first >> 8);
    first += 1U << (fields & 15);
  }
  number_count = first;
  CheckIntact(token_count <= first && first <= kMaxNumbers, "a token table has impossible classes");
}

Group::Group(const Header& header, Bytes bytes, uint32_t count) : classes_(header.classes) {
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
  fields_.classes = in.Take(FieldBytes(sum, 4)).data();
  fields_.fields = in.rest().data();
  fields_.bit_count = 8 * in.rest().size();
}

}  // namespace avq::tokens

namespace avq {

constinit const StringCodec kTokensCodec{.id = CodecId::kTokens,
                                         .plan = tokens::Plan,
                                         .decode = tokens::Decode,
                                         .prepare = tokens::Prepare,
                                         .fetch = tokens::Fetch,
                                         .fetch_nanoseconds = 700,
                                         .fetch_nanoseconds_per_byte = 6};

}  // namespace avq
