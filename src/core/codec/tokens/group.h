// Reads the parts of a token segment that scans and fetches have in common.
#ifndef AVQ_CORE_CODEC_TOKENS_GROUP_H
#define AVQ_CORE_CODEC_TOKENS_GROUP_H

#include "core/codec/string_parts.h"
#include "core/codec/tokens/format.h"

namespace avq::tokens {

// The fixed part of the header.
struct Header {
  Header() = default;
  explicit Header(Bytes bytes);

  uint32_t group_shift() const { return flags & kGroupShiftMask; }
  bool shares() const { return (flags & (kSharesPrefixes | kSharesSuffixes)) != 0; }

  uint32_t flags;
  uint32_t token_count;
  std::array<uint32_t, kClasses> widths;
  std::array<uint32_t, kClasses> masks;
  std::array<uint32_t, kClasses> firsts;  // the number of each class's first token
};

// Where a token's bytes start, after the directory, times 256, plus their count.
inline uint32_t PlaceInWord(uint64_t word, uint32_t token) {
  constexpr uint64_t kEveryOther = 0x7C1F07C1F;
  const uint32_t index = token % kTokensPerWord;
  const uint64_t before = word & ((uint64_t{1} << (index * kSizeBits)) - 1);
  const uint64_t pairs = (before & kEveryOther) + (before >> kSizeBits & kEveryOther);
  // The multiplication adds up the four sums of pairs, in the place of the last.
  const uint64_t start =
      (word >> (kTokensPerWord * kSizeBits)) + (pairs * 0x40100401 >> 30 & 1023) + index;
  return static_cast<uint32_t>(start << 8 |
                               ((word >> (index * kSizeBits) & LowMask(kSizeBits)) + 1));
}

// Gives the numbers of a group's tokens in turn. The caller must keep within their count.
class TokenReader {
 public:
  TokenReader() = default;
  TokenReader(const Header& header, ByteReader& in, uint32_t count)
      : header_(&header),
        classes_(in.Take(FieldBytes(count, 4)).data()),
        places_(in.rest().data()),
        bit_count_(8 * in.rest().size()) {}

  void SkipTo(size_t index) {
    AVQ_ASSERT(index >= index_);
    const auto& widths = header_->widths;
    if (index_ % 2 != 0 && index_ < index) bit_ += widths[ClassAt(index_++)];
    for (const uint8_t two : Bytes(classes_ + index_ / 2, (index - index_) / 2))
      bit_ += widths[two % kClasses] + widths[two / kClasses];
    if ((index - index_) % 2 != 0) bit_ += widths[ClassAt(index - 1)];
    index_ = index;
  }

  // Calls visit(number) for so many tokens. A number may lie beyond the table.
  template <typename Visit>
  void Read(size_t count, Visit visit) {
    const Header& header = *header_;
    const uint8_t* places = places_;
    const size_t bit_count = bit_count_;
    size_t bit = bit_;
    uint64_t bits = 0;
    const auto refill = [&] {
      CheckIntact(bit <= bit_count, "coded data ends too early");
      bits = Load<uint64_t>(places + bit / 8) >> bit % 8;
    };
    const auto next = [&](uint32_t token_class) {
      const uint32_t width = header.widths[token_class];
      const uint32_t number =
          header.firsts[token_class] + (static_cast<uint32_t>(bits) & header.masks[token_class]);
      bits >>= width;
      bit += width;
      visit(number);
    };
    size_t index = index_;
    const size_t end = index + count;
    if (index % 2 != 0 && index < end) {
      refill();
      next(ClassAt(index++));
    }
    for (const uint32_t two : Bytes(classes_ + index / 2, (end - index) / 2)) {
      refill();
      next(two % kClasses);
      next(two / kClasses);
    }
    if ((end - index) % 2 != 0) {
      refill();
      next(ClassAt(end - 1));
    }
    index_ = end;
    bit_ = bit;
  }

 private:
  uint32_t ClassAt(size_t index) const {
    return classes_[index / 2] >> (index % 2 * 4) & (kClasses - 1);
  }

  const Header* header_ = nullptr;
  const uint8_t* classes_ = nullptr;
  const uint8_t* places_ = nullptr;
  size_t bit_count_ = 0;
  size_t index_ = 0;
  size_t bit_ = 0;
};

struct Group {
  // The reader points into the bytes.
  Group(const Header& header, Bytes bytes, uint32_t count);

  std::array<uint32_t, kMaxGroup + 1> starts;  // of each string's tokens, and then their end
  // Only if the header says that strings share.
  std::array<uint32_t, kMaxGroup> prefixes;
  std::array<uint32_t, kMaxGroup> suffixes;
  TokenReader tokens;
};

// Calls visit(group, its wanted strings) for each group that has any.
template <typename Span, typename Visit>
void ForGroups(const Header& header, Span chunk, uint32_t count, Extent wanted, Visit visit) {
  const uint32_t shift = header.group_shift();
  const Ends<Span> ends(chunk, 0, ((count - 1) >> shift) + 1);
  for (uint32_t next = wanted.begin; next < wanted.end;) {
    const uint32_t first = next >> shift << shift;
    const uint32_t end = std::min(first + (1U << shift), count);
    const Extent bytes = ends[next >> shift];
    Group group(header, chunk.Read(ends.after() + bytes.begin, bytes.size()), end - first);
    visit(group, Extent{next - first, std::min(wanted.end, end) - first});
    next = end;
  }
}

// Copies 32 bytes at least, and up to 31 too many. The source may end where the target starts.
inline void CopyWide(uint8_t* to, const uint8_t* from, size_t size) {
  size_t done = 0;
  do {
    std::memmove(to + done, from + done, 16);
    std::memmove(to + done + 16, from + done + 16, 16);
    done += 32;
  } while (done < size);
}

// Writes a string after the one before it, which ends at `to`, and returns its length.
inline size_t Assemble(uint8_t* to, size_t previous_length, size_t prefix, Bytes own,
                       size_t suffix) {
  CheckIntact(std::max(prefix, suffix) <= previous_length, "a string shares more than there is");
  CopyWide(to, to - previous_length, prefix);
  CopyWide(to + prefix, own.data(), own.size());
  if (suffix > 0) CopyWide(to + prefix + own.size(), to - suffix, suffix);
  return prefix + own.size() + suffix;
}

// The parts of kTokensCodec.
DecodeTable Prepare(ByteReader& header);
uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out);
void Fetch(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted, StringVector& out);

}  // namespace avq::tokens

#endif
