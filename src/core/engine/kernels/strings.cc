// Functions of strings. In the encodings that they take, no character's bytes lie within another's.
#include "core/engine/kernels/text.h"

namespace avq::engine {
namespace {

constexpr size_t kNowhere = SIZE_MAX;

class Characters {
 public:
  explicit Characters(const Call& call) : is_utf8_(call.HasRule(AVQ_TEXT_IS_UTF8)) {}

  int64_t Count(Bytes text) const {
    size_t count = text.size();
    if (!is_utf8_) return static_cast<int64_t>(count);
    size_t at = 0;
    for (; at + 8 <= text.size(); at += 8) count -= LaterBytesIn(Load<uint64_t>(&text[at]));
    if (at > 0 && at < text.size())
      return static_cast<int64_t>(count - LaterBytesIn(Load<uint64_t>(&text[text.size() - 8]) >>
                                                       8 * (at + 8 - text.size())));
    for (; at < text.size(); ++at) count -= IsLaterByte(text[at]) ? 1 : 0;
    return static_cast<int64_t>(count);
  }

  // The bytes of the first characters, as far as there are any.
  size_t SizeOf(Bytes text, int64_t count) const {
    if (!is_utf8_ || count >= static_cast<int64_t>(text.size()))
      return std::clamp<int64_t>(count, 0, static_cast<int64_t>(text.size()));
    size_t at = 0;
    for (; count > 0 && at < text.size(); --count) {
      do {
        ++at;
      } while (at < text.size() && IsLaterByte(text[at]));
    }
    return at;
  }

 private:
  static bool IsLaterByte(uint8_t byte) { return (byte & 0xC0) == 0x80; }
  static size_t LaterBytesIn(uint64_t word) {
    constexpr uint64_t kOnes = 0x0101010101010101;
    return (word >> 7 & ~word >> 6 & kOnes) * kOnes >> 56;
  }

  bool is_utf8_;
};

// The needle is not empty.
size_t Find(Bytes text, Bytes needle, size_t from = 0) {
  const void* found = memmem(text.data() + from, text.size() - from, needle.data(), needle.size());
  return found == nullptr ? kNowhere : static_cast<const uint8_t*>(found) - text.data();
}

int64_t CountMatches(Bytes text, Bytes needle) {
  int64_t count = 0;
  for (size_t at = Find(text, needle); at != kNowhere; at = Find(text, needle, at + needle.size()))
    ++count;
  return count;
}

MaybeDatum PartOf(Call& call, Datum whole, Bytes part) {
  return part.size() == Contents(whole).size() ? whole : NewValue(call, part);
}

bool Length(Call& call) {
  return call.ForEachRow([strings = Strings(call[0]), characters = Characters(call),
                          is_padded = call.variant() == 1](uint32_t row) {
    return characters.Count(is_padded ? WithoutPadding(strings[row]) : strings[row]);
  });
}

bool ByteLength(Call& call) {
  return call.ForEachRow(
      [datums = call[0].datums()](uint32_t row) { return PlainSize(datums[row]); });
}

// For functions that may need only the start of a toasted value, which the server can fetch alone.
template <typename Function>
bool ForEachPlainRow(Call& call, Function function) {
  return call.ForEachRow([&, datums = call[0].datums()](uint32_t row) -> MaybeDatum {
    if (IsToasted(datums[row])) return std::nullopt;
    return function(row, datums[row], Contents(datums[row]));
  });
}

bool Substring(Call& call) {
  const Characters characters(call);
  const int64_t* starts = call[1].integers();
  const int64_t* lengths = call.argument_count() > 2 ? call[2].integers() : nullptr;
  return ForEachPlainRow(call, [&](uint32_t row, Datum datum, Bytes text) -> MaybeDatum {
    if (lengths != nullptr && lengths[row] < 0) return std::nullopt;
    text = text.subspan(characters.SizeOf(text, starts[row] - 1));
    if (lengths != nullptr)
      text =
          text.first(characters.SizeOf(text, lengths[row] + std::min<int64_t>(starts[row] - 1, 0)));
    return PartOf(call, datum, text);
  });
}

// left or right. A negative count is of the characters to leave out at the other end.
bool End(Call& call) {
  const Characters characters(call);
  const int64_t* counts = call[1].integers();
  const bool is_left = call.variant() == 0;
  return ForEachPlainRow(call, [&](uint32_t row, Datum datum, Bytes text) -> MaybeDatum {
    if (counts[row] == INT32_MIN) return std::nullopt;
    const int64_t count = std::abs(counts[row]);
    const bool is_from_start = is_left == (counts[row] >= 0);
    const size_t cut =
        characters.SizeOf(text, is_from_start ? count : characters.Count(text) - count);
    return PartOf(call, datum, is_left ? text.first(cut) : text.subspan(cut));
  });
}

bool StartsWith(Call& call) {
  return ForEachPlainRow(call, [prefixes = Strings(call[1])](uint32_t row, Datum, Bytes text) {
    const Bytes prefix = prefixes[row];
    return prefix.size() <= text.size() && CompareBytes(text.first(prefix.size()), prefix) == 0;
  });
}

bool Case(Call& call) {
  const Strings strings(call[0]);
  const bool takes_any = call.HasRule(AVQ_TEXT_CASES_ONLY_ASCII);
  const uint8_t first = call.variant() == 0 ? 'A' : 'a';
  return call.ForEachRow([&](uint32_t row) -> MaybeDatum {
    const Bytes text = strings[row];
    if (!takes_any && !IsAscii(text)) return std::nullopt;
    return NewValue(call, text.size(), [=](uint8_t* room) { ChangeCase(text, first, room); });
  });
}

bool Concatenate(Call& call) {
  return call.ForEachRow([&, left = Strings(call[0]), right = Strings(call[1])](uint32_t row) {
    return NewValue(call, left[row].size() + right[row].size(), [&](uint8_t* room) {
      std::ranges::copy(right[row], std::ranges::copy(left[row], room).out);
    });
  });
}

bool Position(Call& call) {
  return call.ForEachRow([strings = Strings(call[0]), needles = Strings(call[1]),
                          characters = Characters(call)](uint32_t row) {
    const size_t place = needles[row].empty() ? 0 : Find(strings[row], needles[row]);
    return place == kNowhere ? 0 : characters.Count(strings[row].first(place)) + 1;
  });
}

// At both ends, at the left or at the right. No other character has a byte of ASCII.
bool Trim(Call& call) {
  constexpr uint8_t kBlank[] = {' '};
  constexpr size_t kLargestSet = 128;
  const Strings strings(call[0]);
  const Datum* sets = call.argument_count() > 1 ? call[1].plain_datums() : nullptr;
  return call.ForEachRow([&](uint32_t row) -> MaybeDatum {
    const Bytes set = sets != nullptr ? Contents(sets[row]) : Bytes(kBlank);
    if (set.size() > kLargestSet || !IsAscii(set)) return std::nullopt;
    const auto goes = [=](uint8_t byte) { return std::ranges::find(set, byte) != set.end(); };
    Bytes text = strings[row];
    while (call.variant() != 2 && !text.empty() && goes(text.front())) text = text.subspan(1);
    while (call.variant() != 1 && !text.empty() && goes(text.back()))
      text = text.first(text.size() - 1);
    return PartOf(call, strings.datum(row), text);
  });
}

bool Replace(Call& call) {
  return call.ForEachRow([&, strings = Strings(call[0]), olds = Strings(call[1]),
                          news = Strings(call[2])](uint32_t row) -> MaybeDatum {
    const Bytes text = strings[row];
    const Bytes old = olds[row];
    const size_t count = old.empty() ? 0 : CountMatches(text, old);
    if (count == 0) return strings.datum(row);
    return NewValue(call, text.size() - count * old.size() + count * news[row].size(),
                    [&](uint8_t* room) {
                      size_t start = 0;
                      for (size_t i = 0; i < count; ++i) {
                        const size_t at = Find(text, old, start);
                        room = std::ranges::copy(text.subspan(start, at - start), room).out;
                        room = std::ranges::copy(news[row], room).out;
                        start = at + old.size();
                      }
                      std::ranges::copy(text.subspan(start), room);
                    });
  });
}

// Fields count from 1, or from -1 at the end.
Bytes FieldOf(Bytes text, Bytes separator, int64_t field) {
  if (separator.empty()) return field == 1 || field == -1 ? text : Bytes();
  if (field < 0) field += CountMatches(text, separator) + 2;
  for (size_t start = 0; field > 0; --field) {
    const size_t end = Find(text, separator, start);
    if (field == 1) return text.subspan(start, std::min(end, text.size()) - start);
    if (end == kNowhere) break;
    start = end + separator.size();
  }
  return {};
}

bool SplitPart(Call& call) {
  return call.ForEachRow([&, strings = Strings(call[0]), separators = Strings(call[1]),
                          fields = call[2].integers()](uint32_t row) -> MaybeDatum {
    if (fields[row] == 0) return std::nullopt;
    return PartOf(call, strings.datum(row), FieldOf(strings[row], separators[row], fields[row]));
  });
}

// To varchar(n) or character(n), whose modifier is n + 4. Only an explicit cast may cut off more
// than blanks.
bool ApplyLength(Call& call) {
  const Strings strings(call[0]);
  const Characters characters(call);
  const int64_t length = call[1].integers()[0] - 4;
  const bool is_explicit = call[2].integers()[0] != 0;
  return length >= 0 && call.ForEachRow([&](uint32_t row) -> MaybeDatum {
    const Bytes text = strings[row];
    const Bytes kept = text.first(characters.SizeOf(text, length));
    if (!is_explicit && WithoutPadding(text).size() > kept.size()) return std::nullopt;
    const size_t blanks = call.variant() == 1 ? length - characters.Count(kept) : 0;
    if (blanks == 0) return PartOf(call, strings.datum(row), kept);
    return NewValue(call, kept.size() + blanks, [=](uint8_t* room) {
      std::fill_n(std::ranges::copy(kept, room).out, blanks, ' ');
    });
  });
}

constexpr uint32_t kCounts = AVQ_TEXT_HAS_CHARACTERS;
constexpr uint32_t kSearches = AVQ_TEXT_HAS_CHARACTERS | AVQ_TEXT_EQUALS_BY_BYTES;

constexpr Family kFamilies[] = {
    {"{text,bpchar}len", Length, 6, kTotal, kCounts},
    {"{text,bpchar,bytea}octetlen", ByteLength, 1.5F, kTotal},
    {"text_substr text_substr_no_len", Substring, 12, 0, kCounts},
    {"text_{left,right}", End, 12, 0, kCounts},
    {"text_starts_with", StartsWith, 5, 0, kSearches},
    {"{lower,upper}", Case, 12, 0, AVQ_TEXT_CASES_ASCII},
    {"textcat", Concatenate, 12},
    {"textpos", Position, 20, kTotal, kSearches},
    {"{b,l,r}trim {b,l,r}trim1", Trim, 8},
    {"replace_text", Replace, 30, 0, kSearches},
    {"split_part", SplitPart, 30, 0, kSearches},
    {"{varchar,bpchar}", ApplyLength, 12, 0, kCounts, 0b110},
};

}  // namespace

Families StringKernels() { return kFamilies; }

}  // namespace avq::engine
