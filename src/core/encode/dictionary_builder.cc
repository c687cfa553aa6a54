#include "core/encode/dictionary_builder.h"

#include "core/encode/draft.h"
#include "core/encode/numbering.h"

namespace avq {
namespace {

// Returns the strings' indexes. Most comparisons need only the 8 bytes after the common prefix.
std::vector<uint32_t> SortedOrder(Strings strings) {
  Bytes common = strings[0];
  for (const Bytes string : strings) {
    common = {common.begin(),
              std::mismatch(common.begin(), common.end(), string.begin(), string.end()).first};
  }
  struct Entry {
    uint64_t lead;
    uint32_t index;
  };
  std::vector<Entry> entries(strings.size());
  for (uint32_t i = 0; i < strings.size(); ++i) {
    const Bytes rest = strings[i].subspan(common.size());
    uint64_t lead = 0;
    for (size_t at = 0; at < std::min<size_t>(rest.size(), 8); ++at)
      lead |= uint64_t{rest[at]} << (56 - 8 * at);
    entries[i] = {lead, i};
  }
  std::sort(entries.begin(), entries.end(), [&](const Entry& a, const Entry& b) {
    if (a.lead != b.lead) return a.lead < b.lead;
    const Bytes left = strings[a.index];
    const Bytes right = strings[b.index];
    return std::lexicographical_compare(left.begin(), left.end(), right.begin(), right.end());
  });
  std::vector<uint32_t> order(entries.size());
  for (size_t i = 0; i < order.size(); ++i) order[i] = entries[i].index;
  return order;
}

// The two forms are compared on a share of their strings that makes about this many bytes.
constexpr size_t kTrialBytes = size_t{48} * 1024;
constexpr size_t kMaxTrialStride = 64;

// Visits one index in `stride`, in runs, since what neighbours share matters.
template <typename Visit>
void ForRuns(size_t count, size_t stride, Visit visit) {
  const size_t run = std::clamp<size_t>(std::bit_floor(count / stride / 8), 1, 64);
  for (size_t first = 0; first < count; first += run * stride) {
    for (size_t index = first; index < std::min(first + run, count); ++index) visit(index);
  }
}

size_t CodedSize(Strings strings) {
  std::vector<Strings> vectors(VectorCount(strings.size()));
  for (size_t vector = 0; vector < vectors.size(); ++vector)
    vectors[vector] = VectorOf(strings, vector);
  return EstimateStrings(vectors);
}

}  // namespace

BuiltDictionary BuildDictionary(const AvqColumnType& type, const Cells& cells) {
  BuiltDictionary built;
  built.codes.resize(cells.size());
  Numbering<StringKey> numbering(std::min(cells.size() / 4, 4096U));
  for (uint32_t row = 0; row < cells.size(); ++row) {
    cells.PrefetchAfter(row);
    if (!cells.is_null(row)) built.codes[row] = 1 + numbering.NumberOf(StringKey(cells[row]));
  }

  std::vector<Bytes> strings;
  strings.reserve(numbering.keys().size());
  for (const StringKey& key : numbering.keys()) strings.push_back(key.bytes());
  built.value_bytes = static_cast<uint32_t>(TotalSize(strings));
  built.framing = StripValues(type, strings);

  std::vector<uint32_t> code_of(strings.size() + 1);
  uint32_t code = cells.null_count() > 0 ? 1 : 0;
  built.strings.reserve(strings.size());
  for (const uint32_t number : SortedOrder(strings)) {
    code_of[number + 1] = code++;
    built.strings.push_back(strings[number]);
  }
  for (uint32_t& number : built.codes) number = code_of[number];
  return built;
}

Repetition RepetitionOf(const Cells& cells) {
  constexpr uint32_t kSampleSize = 4096;
  const uint32_t present = cells.size() - cells.null_count();
  const uint32_t wanted = std::clamp(present / 8, 64U, kSampleSize);
  Numbering<StringKey> numbering(wanted);
  std::vector<uint32_t> counts;
  size_t sampled = 0;
  // Runs of equal values would hide from rows that are picked far apart.
  size_t repeats = 0;
  const auto spread = static_cast<uint32_t>(uint64_t{wanted} * cells.size() / present);
  for (const uint32_t row : SampleRows(cells.size(), spread)) {
    if (cells.is_null(row)) continue;
    const StringKey key(cells[row]);
    Tally(counts, numbering.NumberOf(key));
    if (row > 0 && !cells.is_null(row - 1) && key == StringKey(cells[row - 1])) ++repeats;
    ++sampled;
  }
  const double distinct = EstimateDistinct(counts, sampled, present);
  if (2 * repeats > sampled || distinct <= 0.45 * present + 1) return Repetition::kCommon;
  return distinct <= 0.9 * present ? Repetition::kSome : Repetition::kRare;
}

bool DictionaryPays(const AvqColumnType& type, const Cells& cells, const BuiltDictionary& built,
                    size_t code_bytes) {
  const size_t stride = std::clamp<size_t>(built.value_bytes / kTrialBytes, 4, kMaxTrialStride);
  std::vector<Bytes> entries;
  ForRuns(built.strings.size(), stride,
          [&](size_t entry) { entries.push_back(built.strings[entry]); });
  std::vector<Bytes> values;
  size_t rows = 0;
  ForRuns(cells.size(), stride, [&](size_t row) {
    ++rows;
    if (!cells.is_null(row)) values.push_back(cells[row]);
  });
  StripValues(type, values);
  const size_t as_dictionary =
      code_bytes + CodedSize(entries) * built.strings.size() / entries.size();
  const size_t as_plain = CodedSize(values) * cells.size() / rows;
  // Plain strings are quicker to fetch, and a scan keeps none of them.
  return as_dictionary < as_plain - as_plain / 8;
}

}  // namespace avq
