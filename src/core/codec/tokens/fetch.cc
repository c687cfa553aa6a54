// Fetches a few strings of the token codec from the table where it lies. It goes in steps, each for
// all of the tokens, so that their cache misses overlap and each page is turned to about once.
#include <utility>

#include "core/codec/tokens/group.h"

namespace avq::tokens {
namespace {

constexpr uint32_t kIndexBits = 10;
constexpr uint32_t kBatch = 1U << kIndexBits;
using Slots = std::array<std::array<uint8_t, kMaxTokenSize>, kBatch>;

// Gives each token's bytes to its slot, page by page.
void Gather(PagedSpan bytes, Ints places, Slots& slots) {
  // A token's start, times kBatch, plus its index.
  std::array<uint32_t, kBatch> pending;
  uint32_t lowest = UINT32_MAX;
  for (uint32_t i = 0; i < places.size(); ++i) {
    pending[i] = places[i] >> 8 << kIndexBits | i;
    lowest = std::min(lowest, pending[i]);
  }
  for (size_t count = places.size(); count > 0;) {
    const uint32_t start = lowest >> kIndexBits;
    const Bytes run = bytes.Run(start);
    // Near the end of a page or of the table, the bytes are taken with slack after them.
    const bool is_roomy = run.size() >= 2 * kMaxTokenSize;
    const size_t reach = is_roomy ? run.size() - kMaxTokenSize : run.size() - 1;
    const uint8_t* from =
        is_roomy ? run.data() : bytes.Peek(start, reach + kMaxTokenSize).rest().data();
    size_t left = 0;
    lowest = UINT32_MAX;
    for (const uint32_t token : std::span(pending.data(), count)) {
      const size_t offset = (token >> kIndexBits) - start;
      // This would be mispredicted as a branch. A token that is not here gets other bytes for now.
      const uint32_t later = offset > reach ? UINT32_MAX : 0;
      std::memcpy(slots[token % kBatch].data(), from + (offset & ~size_t{later}), kMaxTokenSize);
      pending[left] = token;
      left += later & 1;
      lowest = std::min(lowest, token | ~later);
    }
    count = left;
  }
}

// Asks for these bytes, as far as they lie on one page.
void Prefetch(PagedSpan span, size_t offset, size_t size) {
  constexpr size_t kLineSize = 64;
  const Bytes run = span.Run(offset);
  for (size_t at = 0; at < std::min(size, run.size()); at += kLineSize)
    __builtin_prefetch(run.data() + at);
}

// The header, the table of groups and the group would otherwise be missed one after another. The
// group is guessed to lie where it would if all strings were of one size.
void PrefetchStarts(PagedSpan header, PagedSpan chunk, uint32_t count, uint32_t string) {
  constexpr size_t kBefore = 448;
  constexpr size_t kAfter = 192;
  constexpr size_t kFirstWords = 768;
  Prefetch(chunk, 0, 1);
  const size_t guess = chunk.size() * string / count;
  Prefetch(chunk, guess - std::min(guess, kBefore), kBefore + kAfter);
  Prefetch(header, 0, kFirstWords);
}

class Fetcher {
 public:
  Fetcher(PagedSpan header, StringVector& out)
      : header_(header.Read(0, kFixedHeaderSize)),
        directory_(header.From(kFixedHeaderSize)),
        bytes_(directory_.From(DirectorySize(header_.token_count))),
        out_(out) {}

  const Header& header() const { return header_; }

  void AddOwn(Group& group, Extent wanted) {
    const uint32_t first = group.starts[wanted.begin];
    const uint32_t count = group.starts[wanted.end] - first;
    uint32_t* tokens = AtLeast(out_.scratch().numbers, count + 1);
    group.ReadNumbers(group.TokensOf(wanted), tokens);
    Spell({tokens, count}, out_.Room(Locate({tokens, count})));
    out_.AddAll(wanted.size(),
                [&](uint32_t i) { return tokens[group.starts[wanted.begin + i + 1] - first]; });
  }

  void AddSharing(Group& group, Extent wanted) {
    const uint64_t needed = Givers(group, wanted.begin) | UINT64_MAX >> (64 - wanted.size())
                                                                            << wanted.begin;
    uint32_t* tokens = AtLeast(out_.scratch().numbers, group.starts[wanted.end] + 1);
    uint32_t* end = tokens;
    std::array<uint32_t, kMaxGroup> counts;
    for (uint64_t left = needed; left != 0; left &= left - 1) {
      const uint32_t i = std::countr_zero(left);
      counts[i] = group.TokensOf({i, i + 1}).size();
      // Of a string that only gives a prefix, each token has at least one of the bytes needed.
      const uint32_t taker = std::countr_zero(left & (left - 1));
      if (i < wanted.begin && group.suffixes[taker] == 0)
        counts[i] = std::min(counts[i], group.prefixes[taker] - group.prefixes[i]);
      end = group.ReadNumbers({group.starts[i], group.starts[i] + counts[i]}, end);
    }
    uint8_t* own = AtLeast(out_.scratch().bytes, Locate({tokens, end}));
    Spell({tokens, end}, own);

    size_t length = 0;
    // The givers lie where the wanted strings go, until the first of those is made.
    size_t borrowed = 0;
    for (uint64_t left = needed; left != 0; left &= left - 1) {
      const uint32_t i = std::countr_zero(left);
      const Bytes text(own + tokens[0], own + tokens[counts[i]]);
      tokens += counts[i];
      uint8_t* to = out_.Room(borrowed + 2 * length + text.size());
      length = Assemble(to + borrowed, length, group.prefixes[i], text, group.suffixes[i]);
      if (i < wanted.begin) {
        CheckIntact(length <= kMaxStringSize, "a string is too long");
        borrowed += length;
      } else {
        if (borrowed > 0) std::memmove(to, to + borrowed, length);
        borrowed = 0;
        out_.Add(length);
      }
    }
  }

 private:
  // A bit for each earlier string that must be made before this one. A string is passed over if it
  // only hands on what it shares itself. Branches here would be mispredicted.
  uint64_t Givers(const Group& group, uint32_t string) const {
    uint64_t givers = 0;
    uint32_t prefix = group.prefixes[string];
    uint32_t suffix = group.suffixes[string];
    if ((header_.flags & kSharesSuffixes) == 0) {
      for (uint32_t i = string; i-- > 0; prefix = std::min(prefix, group.prefixes[i]))
        givers = 2 * givers + uint64_t{group.prefixes[i] < prefix};
      return givers;
    }
    for (uint32_t i = string; i-- > 0;) {
      const uint32_t gives =
          uint32_t{group.prefixes[i] < prefix} | uint32_t{group.suffixes[i] < suffix};
      givers = 2 * givers + gives;
      prefix ^= (prefix ^ group.prefixes[i]) & (0 - gives);
      suffix ^= (suffix ^ group.suffixes[i]) & (0 - gives);
    }
    return givers;
  }

  // Replaces the tokens' numbers by their places, and returns the sum of their sizes.
  size_t Locate(MutableInts tokens) const {
    size_t size = 0;
    for (uint32_t& token : tokens) {
      CheckIntact(token < header_.token_count, "a token lies outside its table");
      const Bytes word =
          directory_.Read(token / kTokensPerWord * sizeof(uint64_t), sizeof(uint64_t));
      token = PlaceInWord(Load<uint64_t>(word.data()), token);
      size += token & UINT8_MAX;
    }
    return size;
  }

  // Replaces the tokens' places by where they start in the text, and adds its end after them.
  void Spell(MutableInts tokens, uint8_t* text) const {
    Slots slots;
    uint32_t size = 0;
    for (size_t first = 0; first < tokens.size(); first += kBatch) {
      const MutableInts batch =
          tokens.subspan(first, std::min<size_t>(kBatch, tokens.size() - first));
      Gather(bytes_, batch, slots);
      for (size_t i = 0; i < batch.size(); ++i) {
        std::memcpy(text + size, slots[i].data(), kMaxTokenSize);
        size += std::exchange(batch[i], size) & UINT8_MAX;
      }
    }
    *(tokens.data() + tokens.size()) = size;
  }

  Header header_;
  PagedSpan directory_;
  PagedSpan bytes_;
  StringVector& out_;
};

}  // namespace

void Fetch(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted, StringVector& out) {
  out.Clear();
  PrefetchStarts(header, chunk, count, wanted.begin);
  Fetcher fetcher(header, out);
  ForGroups(fetcher.header(), chunk, count, wanted, [&](Group& group, Extent strings) {
    if (fetcher.header().shares()) {
      fetcher.AddSharing(group, strings);
    } else {
      fetcher.AddOwn(group, strings);
    }
  });
}

}  // namespace avq::tokens
