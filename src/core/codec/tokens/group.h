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
  uint32_t number_count;  // that the classes have room for
  FieldClasses classes;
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

class Group {
 public:
  // Keeps the header, and points into the bytes.
  Group(const Header& header, Bytes bytes, uint32_t count);

  Extent TokensOf(Extent strings) const { return {starts[strings.begin], starts[strings.end]}; }

  // Writes the numbers of these tokens, which come after any that were read before, and
  // returns their end. It needs slack there. A number is below the header's number_count.
  uint32_t* ReadNumbers(Extent tokens, uint32_t* to) {
    const size_t first = tokens.begin;
    AVQ_ASSERT(first / 2 >= summed_bytes_);
    bit_ +=
        kernels_.sum_widths(classes_, {fields_.classes + summed_bytes_, first / 2 - summed_bytes_});
    summed_bytes_ = first / 2;
    const size_t odd_bits = first % 2 * classes_.widths[fields_.classes[first / 2] % kClasses];
    const MutableInts numbers(to, tokens.size());
    kernels_.unpack_classed(classes_, fields_, first, bit_ + odd_bits, numbers);
    return to + numbers.size();
  }

  std::array<uint32_t, kMaxGroup + 1> starts;  // of each string's tokens, and then their end
  // Only if the header says that strings share.
  std::array<uint32_t, kMaxGroup> prefixes;
  std::array<uint32_t, kMaxGroup> suffixes;

 private:
  const Kernels& kernels_ = ActiveKernels();
  const FieldClasses& classes_;
  ClassedFields fields_;
  // The widths of the tokens in so many bytes of classes add up to this bit.
  size_t summed_bytes_ = 0;
  size_t bit_ = 0;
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
DecodeTable Prepare(ByteReader& in);
uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out);
void Fetch(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted, StringVector& out);

}  // namespace avq::tokens

#endif
