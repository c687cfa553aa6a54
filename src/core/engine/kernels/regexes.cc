// ~, substring and regexp_replace, with a fixed pattern that is simple.
#include "core/engine/kernels/simple_regex.h"
#include "core/engine/kernels/text.h"

namespace avq::engine {
namespace {

// Text, and then perhaps a group of the match.
struct Insertion {
  Bytes text;
  std::optional<size_t> group;
};

// Fails for an escape other than \& and that of a group which the pattern has.
bool ParseReplacement(Bytes rest, size_t group_count, std::vector<Insertion>& insertions) {
  for (;;) {
    const size_t escape = std::ranges::find(rest, '\\') - rest.begin();
    insertions.push_back({rest.first(escape), std::nullopt});
    if (escape == rest.size()) return true;
    const uint8_t name = escape + 1 < rest.size() ? rest[escape + 1] : 0;
    if (name != '&' && (name < '1' || name > '0' + std::min<size_t>(group_count, 9))) return false;
    insertions.back().group = name == '&' ? 0 : name - '0';
    rest = rest.subspan(escape + 2);
  }
}

struct Search {
  explicit Search(Call& call)
      : regex(SimpleRegex::Parse(Contents(call[1].datums()[0]), call.HasRule(AVQ_TEXT_IS_UTF8))) {
    if (regex && call.argument_count() > 2 &&
        !ParseReplacement(Contents(call[2].datums()[0]), regex->group_count(), replacement))
      regex.reset();
  }

  std::optional<SimpleRegex> regex;
  std::vector<Insertion> replacement;
};

// Calls result(regex, row, string's datum, whether it matches).
template <typename Result>
bool ForEachMatch(Call& call, bool needs_extents, Result result) {
  std::optional<SimpleRegex>& kept = call.Kept<Search>(call).regex;
  if (!kept || (needs_extents && !kept->is_exact())) return false;
  return call.ForEachRow(
      [&, &regex = *kept, strings = Strings(call[0])](uint32_t row) -> MaybeDatum {
        const SimpleRegex::Outcome outcome = regex.Match(strings[row]);
        if (outcome == SimpleRegex::kGaveUp) return std::nullopt;
        return result(regex, row, strings.datum(row), outcome == SimpleRegex::kMatch);
      });
}

bool Test(Call& call) {
  return ForEachMatch(call, false, [&](const SimpleRegex&, uint32_t, Datum, bool matches) {
    return matches == (call.variant() == 0);
  });
}

bool Extract(Call& call) {
  return ForEachMatch(call, true, [&](const SimpleRegex& regex, uint32_t row, Datum, bool matches) {
    return matches ? NewValue(call, regex.Group(regex.group_count() > 0 ? 1 : 0))
                   : call.NullAt(row);
  });
}

bool ReplaceFirst(Call& call) {
  const std::vector<Insertion>& replacement = call.Kept<Search>(call).replacement;
  return ForEachMatch(
      call, true,
      [&](const SimpleRegex& regex, uint32_t, Datum string, bool matches) -> MaybeDatum {
        if (!matches) return string;
        const auto for_each_piece = [&, text = Contents(string),
                                     match = regex.Group(0)](auto visit) {
          visit(text.first(match.data() - text.data()));
          for (const Insertion& insertion : replacement) {
            visit(insertion.text);
            if (insertion.group) visit(regex.Group(*insertion.group));
          }
          visit(text.subspan(match.data() - text.data() + match.size()));
        };
        size_t size = 0;
        for_each_piece([&](Bytes piece) { size += piece.size(); });
        return NewValue(call, size, [&](uint8_t* room) {
          for_each_piece([&](Bytes piece) { room = std::ranges::copy(piece, room).out; });
        });
      });
}

constexpr uint32_t kRules = AVQ_TEXT_HAS_CHARACTERS | AVQ_TEXT_EQUALS_BY_BYTES;

constexpr Family kFamilies[] = {
    {"textregex{eq,ne}", Test, 50, 0, kRules, 0b10},
    {"textregexsubstr", Extract, 50, 0, kRules, 0b10},
    {"textregexreplace_noopt", ReplaceFirst, 50, 0, kRules, 0b110},
};

}  // namespace

Families RegexKernels() { return kFamilies; }

}  // namespace avq::engine
