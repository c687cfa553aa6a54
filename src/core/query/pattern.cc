#include "core/query/pattern.h"

#include "core/value/varlena.h"

namespace avq {

std::optional<Pattern> Pattern::Parse(Bytes text) {
  Pattern pattern;
  pattern.pieces_.emplace_back();
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '_') return std::nullopt;
    if (text[i] == '%') {
      pattern.pieces_.emplace_back();
      continue;
    }
    if (text[i] == '\\' && ++i == text.size()) return std::nullopt;
    pattern.pieces_.back().push_back(text[i]);
  }
  return pattern;
}

bool Pattern::Matches(Bytes string) const {
  const Bytes head = pieces_.front();
  const Bytes tail = pieces_.back();
  if (pieces_.size() == 1) return std::ranges::equal(string, head);
  if (string.size() < head.size() + tail.size() ||
      !std::ranges::equal(string.first(head.size()), head) ||
      !std::ranges::equal(string.last(tail.size()), tail)) {
    return false;
  }
  Bytes rest = string.subspan(head.size(), string.size() - head.size() - tail.size());
  for (size_t i = 1; i + 1 < pieces_.size(); ++i) {
    if (pieces_[i].empty()) continue;
    const size_t place = ActiveQueryKernels().find(rest, pieces_[i]);
    if (place == rest.size()) return false;
    rest = rest.subspan(place + pieces_[i].size());
  }
  return true;
}

// One search through all the strings at once finds those that are worth a closer look.
RowMask Pattern::MatchAll(const StringVector& strings) const {
  const Bytes longest = *std::ranges::max_element(pieces_, {}, &std::vector<uint8_t>::size);
  const Ints offsets = strings.offsets();
  RowMask matches{};
  for (uint32_t index = 0; index < strings.count(); ++index) {
    if (!longest.empty()) {
      const Bytes rest = strings.bytes().subspan(offsets[index]);
      const size_t place = ActiveQueryKernels().find(rest, longest);
      if (place == rest.size()) break;
      const size_t found = offsets[index] + place;
      while (offsets[index + 1] <= found) ++index;
    }
    if (Matches(strings[index])) avq_mask_add(&matches, index);
  }
  return matches;
}

// For a dictionary with too many entries to test them all beforehand.
void Pattern::FilterEntries(bool negated, Reader& reader, uint32_t column, RowMask& rows) const {
  constexpr uint32_t kRowsAhead = 8;
  std::array<Datum, kVectorSize + kRowsAhead> datums{};
  const AvqColumnType type = reader.column(column).type;
  reader.Datums(column, datums.data());
  KeepRowsIf(rows, [&](uint32_t row) {
    __builtin_prefetch(reinterpret_cast<const uint8_t*>(datums[row + kRowsAhead]));
    return datums[row] != 0 && Matches(VarlenaContents(BytesOfDatum(type, datums[row]))) != negated;
  });
}

bool Pattern::Filter(bool negated, Reader& reader, uint32_t column, RowMask& rows) const {
  const ColumnInfo& info = reader.column(column);
  if (column >= reader.block().column_count() || info.framing.kind != Framing::kContents)
    return false;
  if (info.form == ColumnForm::kDictionary) {
    FilterEntries(negated, reader, column, rows);
    return true;
  }
  if (info.form != ColumnForm::kPlain) return false;

  RowMask matches = MatchAll(reader.PlainStrings(column));
  if (info.null_count > 0) {
    const RowMask by_string = matches;
    matches = avq_mask_of_range(0, reader.row_count());
    reader.DropNulls(column, matches);
    Intersect(rows, matches);
    uint32_t index = 0;
    KeepRowsIf(matches, [&](uint32_t) { return Contains(by_string, index++); });
  }
  if (negated) {
    avq_mask_subtract(&rows, &matches);
  } else {
    Intersect(rows, matches);
  }
  return true;
}

}  // namespace avq
