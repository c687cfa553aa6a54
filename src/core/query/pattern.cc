#include "core/query/pattern.h"

namespace avq {

std::optional<Pattern> Pattern::Parse(Bytes text, bool is_utf8) {
  Pattern pattern;
  pattern.is_utf8_ = is_utf8;
  pattern.pieces_.emplace_back(1);
  for (size_t i = 0; i < text.size(); ++i) {
    Piece& piece = pattern.pieces_.back();
    if (text[i] == '%') {
      pattern.pieces_.emplace_back(1);
    } else if (text[i] == '_') {
      ++piece.back().gap;
    } else {
      if (text[i] == '\\' && ++i == text.size()) return std::nullopt;
      if (piece.back().gap > 0) piece.emplace_back();
      piece.back().bytes.push_back(text[i]);
    }
  }
  for (const Piece& piece : pattern.pieces_) {
    for (const Run& run : piece)
      if (run.bytes.size() > pattern.longest_.size()) pattern.longest_ = run.bytes;
  }
  return pattern;
}

bool Pattern::TakeFirst(const Piece& piece, Bytes& string) const {
  size_t at = 0;
  for (const Run& run : piece) {
    if (string.size() - at < run.bytes.size() ||
        !std::ranges::equal(string.subspan(at, run.bytes.size()), run.bytes))
      return false;
    at += run.bytes.size();
    for (uint32_t i = 0; i < run.gap; ++i) {
      if (at++ == string.size()) return false;
      while (at < string.size() && IsLaterByte(string[at])) ++at;
    }
  }
  string = string.subspan(at);
  return true;
}

bool Pattern::TakeLast(const Piece& piece, Bytes& string) const {
  size_t end = string.size();
  for (auto run = piece.rbegin(); run != piece.rend(); ++run) {
    for (uint32_t i = 0; i < run->gap; ++i) {
      if (end-- == 0) return false;
      while (end > 0 && IsLaterByte(string[end])) --end;
    }
    if (end < run->bytes.size()) return false;
    end -= run->bytes.size();
    if (!std::ranges::equal(string.subspan(end, run->bytes.size()), run->bytes)) return false;
  }
  string = string.first(end);
  return true;
}

bool Pattern::TakeEarliest(const Piece& piece, Bytes& string) const {
  const Bytes start = piece.front().bytes;
  for (;; string = string.subspan(1)) {
    if (!start.empty()) string = string.subspan(ActiveQueryKernels().find(string, start));
    if ((string.empty() || !IsLaterByte(string[0])) && TakeFirst(piece, string)) return true;
    if (string.empty()) return false;
  }
}

bool Pattern::Matches(Bytes string) const {
  if (!TakeFirst(pieces_.front(), string)) return false;
  if (pieces_.size() == 1) return string.empty();
  if (!TakeLast(pieces_.back(), string)) return false;
  for (size_t i = 1; i + 1 < pieces_.size(); ++i)
    if (!TakeEarliest(pieces_[i], string)) return false;
  return true;
}

// One search through all the strings at once finds those that are worth a closer look.
RowMask Pattern::MatchAll(const StringVector& strings) const {
  const Ints offsets = strings.offsets();
  RowMask matches{};
  for (uint32_t index = 0; index < strings.count(); ++index) {
    if (!longest_.empty()) {
      const Bytes rest = strings.bytes().subspan(offsets[index]);
      const size_t place = ActiveQueryKernels().find(rest, longest_);
      if (place == rest.size()) break;
      const size_t found = offsets[index] + place;
      while (offsets[index + 1] <= found) ++index;
    }
    if (Matches(strings[index])) avq_mask_add(&matches, index);
  }
  return matches;
}

// For a dictionary with too many entries to test them all beforehand. They are decoded into one
// buffer, since few of them are likely to be wanted as values.
void Pattern::FilterEntries(bool negated, Reader& reader, uint32_t column, RowMask& rows) const {
  // An entry on its own takes about as long as 32 do together, and a block has dozens of vectors.
  constexpr uint32_t kFewRows = 8;
  const Block::Column& stored = reader.block().column(column);
  if (entries_.generation != reader.generation() || entries_.column != column) {
    entries_ = {reader.generation(), column, stored.strings, {}};
    entries_.matches.resize(VectorCount(stored.dictionary_size));
  }
  const bool are_few = ActiveQueryKernels().count(rows) <= kFewRows;
  const Ints codes = reader.Codes(column);
  reader.DropNulls(column, rows);
  KeepRowsIf(rows, [&, first = stored.first_code()](uint32_t row) {
    const uint32_t entry = codes[row] - first;
    CheckIntact(entry < stored.dictionary_size, "a code lies outside its dictionary");
    const uint32_t vector = entry / kVectorSize;
    const uint32_t place = entry % kVectorSize;
    std::optional<RowMask>& matches = entries_.matches[vector];
    if (!matches) {
      const uint32_t count = VectorLength(stored.dictionary_size, vector);
      const Extent wanted = are_few ? Extent{place, place + 1} : Extent{0, count};
      const uint32_t start = entries_.strings.Decode(vector, count, wanted, decoded_);
      if (are_few) return Matches(decoded_[place - start]) != negated;
      matches = MatchAll(decoded_);
    }
    return Contains(*matches, place) != negated;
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
