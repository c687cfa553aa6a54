// Decodes whole groups of the token codec, with a table that is prepared once for the segment.
#include "core/codec/tokens/group.h"

namespace avq::tokens {
namespace {

// The decode table has the Header, whether long tokens are common, a place for every number that
// the classes can give, and then the tokens' bytes. Numbers beyond the last token spell nothing.
constexpr size_t kManyLongWord = sizeof(Header) / sizeof(uint32_t);
constexpr size_t kHeaderWords = kManyLongWord + 1;

// Tokens longer than this take a second move, which is skipped by a branch if they are rare.
constexpr size_t kHalf = kMaxTokenSize / 2;

class Scanner {
 public:
  Scanner(const DecodeTable& table, StringVector& out)
      : header_(Load<Header>(reinterpret_cast<const uint8_t*>(table.data()))),
        many_long_(table[kManyLongWord] != 0),
        places_(&table[kHeaderWords]),
        bytes_(reinterpret_cast<const uint8_t*>(places_ + header_.number_count)),
        out_(out) {}

  const Header& header() const { return header_; }

  void AddOwn(Group& group, Extent wanted) {
    const uint32_t* offsets = Spell(group, wanted, [&](size_t size) { return out_.Room(size); });
    out_.AddAll(wanted.size(),
                [&](uint32_t i) { return offsets[group.starts[wanted.begin + i + 1]]; });
  }

  void AddSharing(Group& group, uint32_t count) {
    std::vector<uint8_t>& own = out_.scratch().bytes;
    const uint32_t* offsets =
        Spell(group, {0, count}, [&](size_t size) { return AtLeast(own, size); });
    size_t length = 0;
    for (uint32_t i = 0; i < count; ++i) {
      const uint32_t start = offsets[group.starts[i]];
      const Bytes text(own.data() + start, offsets[group.starts[i + 1]] - start);
      length = Assemble(out_.Room(2 * length + text.size()), length, group.prefixes[i], text,
                        group.suffixes[i]);
      out_.Add(length);
    }
  }

 private:
  // Writes the strings' own texts to room(size). Returns where each token starts, by its index in
  // the group.
  template <typename Room>
  const uint32_t* Spell(Group& group, Extent wanted, Room room) {
    // Room is taken for tokens of the largest size, so only for so many at a time.
    constexpr ptrdiff_t kBatch = 1024;
    uint32_t* offsets = AtLeast(out_.scratch().numbers, group.starts[wanted.end] + 1);
    uint32_t* next = offsets + group.starts[wanted.begin];
    uint32_t* end = group.ReadNumbers(group.TokensOf(wanted), next);
    uint32_t size = 0;
    do {
      const MutableInts batch(next, std::min(end - next, kBatch));
      uint8_t* to = room(size + batch.size() * kMaxTokenSize);
      size = many_long_ ? Copy<true>(batch, to, size) : Copy<false>(batch, to, size);
      next += batch.size();
    } while (next < end);
    *end = size;
    return offsets;
  }

  // Replaces the tokens' numbers by their offsets, and returns the next offset.
  template <bool kManyLong>
  uint32_t Copy(MutableInts tokens, uint8_t* to, size_t offset) const {
    const uint32_t* places = places_;
    const uint8_t* bytes = bytes_;
#pragma GCC unroll 4
    for (uint32_t& token : tokens) {
      const size_t place = places[token];
      const size_t size = place & UINT8_MAX;
      std::memcpy(to + offset, bytes + (place >> 8), kHalf);
      if (kManyLong || size > kHalf) [[unlikely]]
        std::memcpy(to + offset + kHalf, bytes + (place >> 8) + kHalf, kHalf);
      token = static_cast<uint32_t>(offset);
      offset += size;
    }
    return static_cast<uint32_t>(offset);
  }

  Header header_;
  bool many_long_;
  const uint32_t* places_;
  const uint8_t* bytes_;
  StringVector& out_;
};

bool HasManyLong(const Header& header, const uint32_t* places) {
  double share = 0;
  for (const uint32_t width : header.classes.widths) {
    const Ints members(places, size_t{1} << width);
    const auto count =
        std::ranges::count_if(members, [](uint32_t place) { return (place & UINT8_MAX) > kHalf; });
    share += static_cast<double>(count) / static_cast<double>(kClasses * members.size());
    places += members.size();
  }
  return share > 0.04;
}

}  // namespace

DecodeTable Prepare(ByteReader& in) {
  const Header header(in.Take(kFixedHeaderSize));
  const size_t numbers = header.number_count;
  const uint8_t* directory = in.Take(DirectorySize(header.token_count)).data();
  const Bytes bytes = in.rest();
  DecodeTable table(kHeaderWords + numbers + (bytes.size() + kMaxTokenSize) / sizeof(uint32_t) + 1);
  Store(reinterpret_cast<uint8_t*>(table.data()), header);
  for (uint32_t token = 0; token < header.token_count; ++token) {
    const uint32_t place =
        PlaceInWord(Load<uint64_t>(directory + DirectorySize(token + 1) - sizeof(uint64_t)), token);
    CheckIntact((place >> 8) + (place & UINT8_MAX) <= bytes.size(),
                "a token lies outside its table");
    table[kHeaderWords + token] = place;
  }
  table[kManyLongWord] = HasManyLong(header, &table[kHeaderWords]) ? 1 : 0;
  std::ranges::copy(bytes, reinterpret_cast<uint8_t*>(&table[kHeaderWords + numbers]));
  return table;
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  out.Clear();
  if (wanted.size() == 0) return wanted.begin;
  Scanner scanner(table, out);
  const Header& header = scanner.header();
  if (header.shares()) wanted.begin = wanted.begin >> header.group_shift() << header.group_shift();
  ForGroups(header, JoinedSpan(chunk.rest()), count, wanted, [&](Group& group, Extent strings) {
    if (header.shares()) {
      scanner.AddSharing(group, strings.end);
    } else {
      scanner.AddOwn(group, strings);
    }
  });
  return wanted.begin;
}

}  // namespace avq::tokens
