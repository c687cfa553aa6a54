#include "core/codec/tokens/sharing.h"

namespace avq::tokens {
namespace {

size_t CommonPrefix(Bytes left, Bytes right) {
  const size_t most = std::min(left.size(), right.size());
  size_t size = 0;
  for (; size + 8 <= most; size += 8) {
    const uint64_t differences = Load<uint64_t>(&left[size]) ^ Load<uint64_t>(&right[size]);
    if (differences != 0) return size + std::countr_zero(differences) / 8;
  }
  while (size < most && left[size] == right[size]) ++size;
  return size;
}

size_t CommonSuffix(Bytes left, Bytes right) {
  const size_t most = std::min(left.size(), right.size());
  size_t size = 0;
  for (; size + 8 <= most; size += 8) {
    const uint64_t differences =
        Load<uint64_t>(left.last(size + 8).data()) ^ Load<uint64_t>(right.last(size + 8).data());
    if (differences != 0) return size + std::countl_zero(differences) / 8;
  }
  while (size < most && left.last(size + 1)[0] == right.last(size + 1)[0]) ++size;
  return size;
}

}  // namespace

// What a string shares with a neighbour counts only beyond what it shares with a distant one, and
// one token would spell.
uint32_t ChooseSharing(StringVectors vectors) {
  constexpr size_t kRuns = 64;
  const std::vector<Strings> runs = SampleRuns(
      vectors, kRuns,
      kRuns * std::max<size_t>(256, 2 * TotalSize(vectors) / (StringCount(vectors) + 1)));
  const auto beyond = [](size_t near, size_t far) {
    return static_cast<double>(near) - static_cast<double>(std::min<size_t>(far, kMaxTokenSize));
  };
  double count = 1;
  double length = 0;
  double prefix_gain = 0;
  double suffix_gain = 0;
  for (size_t run = 0; run < runs.size(); ++run) {
    const Strings far_run = runs[(run + runs.size() / 2) % runs.size()];
    for (size_t i = 1; i < runs[run].size(); ++i) {
      const Bytes string = runs[run][i];
      const Bytes far = far_run[(i + far_run.size() / 2) % far_run.size()];
      const size_t prefix = CommonPrefix(string, runs[run][i - 1]);
      const size_t suffix = CommonSuffix(string.subspan(prefix), runs[run][i - 1]);
      ++count;
      length += static_cast<double>(string.size());
      prefix_gain += beyond(prefix, CommonPrefix(string, far));
      suffix_gain += beyond(suffix, CommonSuffix(string.subspan(prefix), far));
    }
  }
  // Each length takes about 5 bits, and makes a fetch read other strings.
  const bool has_suffixes = suffix_gain > 3 * count + length / 32;
  const bool has_prefixes = prefix_gain > 1.2 * count + length / 32;
  return (has_prefixes ? kSharesPrefixes : 0) | (has_suffixes ? kSharesSuffixes : 0);
}

CutStrings Cut(StringVectors vectors, uint32_t flags) {
  constexpr size_t kStringsAhead = 16;
  CutStrings cut;
  cut.flags = flags;
  const size_t count = StringCount(vectors);
  cut.prefixes.resize(count);
  cut.suffixes.resize(count);
  cut.own.starts.resize(count + 1);
  cut.own.bytes.resize(TotalSize(vectors) + AVQ_READ_SLACK);
  size_t index = 0;
  uint8_t* to = cut.own.bytes.data();
  for (const Strings strings : vectors) {
    for (size_t i = 0; i < strings.size(); ++i, ++index) {
      if (i + kStringsAhead < strings.size()) __builtin_prefetch(strings[i + kStringsAhead].data());
      const Bytes previous = (i & (cut.group_size() - 1)) == 0 ? Bytes() : strings[i - 1];
      const size_t prefix =
          (cut.flags & kSharesPrefixes) != 0 ? CommonPrefix(strings[i], previous) : 0;
      const Bytes rest = strings[i].subspan(prefix);
      const size_t suffix = (cut.flags & kSharesSuffixes) != 0 ? CommonSuffix(rest, previous) : 0;
      cut.prefixes[index] = static_cast<uint32_t>(prefix);
      cut.suffixes[index] = static_cast<uint32_t>(suffix);
      to = std::copy_n(rest.data(), rest.size() - suffix, to);
      cut.own.starts[index + 1] = static_cast<uint32_t>(to - cut.own.bytes.data());
    }
  }
  cut.own.starts[0] = 0;
  std::fill_n(to, AVQ_READ_SLACK, 0);
  return cut;
}

}  // namespace avq::tokens
