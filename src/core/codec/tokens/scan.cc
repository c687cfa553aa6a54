// Decodes whole groups of the token codec, with a table that is prepared once for the segment.
#include "core/codec/tokens/group.h"

namespace avq::tokens {
namespace {

// The decode table has the Header, a place for every number that the classes can give, and then
// the tokens' bytes. Numbers beyond the last token spell nothing.
constexpr size_t kHeaderWords = sizeof(Header) / sizeof(uint32_t);

size_t NumberCount(const Header& header) { return header.firsts.back() + header.masks.back() + 1; }

class Scanner {
 public:
  Scanner(const DecodeTable& table, StringVector& out)
      : header_(Load<Header>(reinterpret_cast<const uint8_t*>(table.data()))),
        places_(&table[kHeaderWords]),
        bytes_(reinterpret_cast<const uint8_t*>(places_ + NumberCount(header_))),
        out_(out) {}

  const Header& header() const { return header_; }

  void AddOwn(Group& group, Extent wanted) {
    const uint32_t* offsets = Spell(group, wanted, [&](size_t size) { return out_.Room(size); });
    for (uint32_t i = wanted.begin; i < wanted.end; ++i)
      out_.Add(offsets[group.starts[i + 1]] - offsets[group.starts[i]]);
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
    constexpr uint32_t kBatch = 1024;
    const uint32_t end = group.starts[wanted.end];
    uint32_t* offsets = AtLeast(out_.scratch().numbers, end + 1);
    uint32_t* next = offsets + group.starts[wanted.begin];
    group.tokens.SkipTo(next - offsets);
    const uint32_t* places = places_;
    const uint8_t* bytes = bytes_;
    uint32_t size = 0;
    do {
      const size_t count = std::min<size_t>(offsets + end - next, kBatch);
      uint8_t* to = room(size + count * kMaxTokenSize);
      group.tokens.Read(count, [&](uint32_t number) {
        const uint32_t place = places[number];
        std::memcpy(to + size, bytes + (place >> 8), kMaxTokenSize);
        *next++ = size;
        size += place & UINT8_MAX;
      });
    } while (next < offsets + end);
    *next = size;
    return offsets;
  }

  Header header_;
  const uint32_t* places_;
  const uint8_t* bytes_;
  StringVector& out_;
};

}  // namespace

DecodeTable Prepare(ByteReader& in) {
  const Header header(in.Take(kFixedHeaderSize));
  const size_t numbers = NumberCount(header);
  CheckIntact(header.token_count <= numbers, "a token is in no class");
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
