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

bool RepeatsEnough(const Cells& cells) {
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
  return 2 * repeats > sampled || EstimateDistinct(counts, sampled, present) <= 0.45 * present + 1;
}

}  // namespace avq
