#include "core/engine/kernels/simple_regex.h"

#include <string_view>

#include "core/engine/kernels/text.h"

namespace avq::engine {
namespace {

// It recurses once for each atom.
constexpr size_t kLongestPattern = 256;

bool Skip(Bytes& rest, std::string_view start) {
  if (rest.size() < start.size() || !std::ranges::equal(rest.first(start.size()), start))
    return false;
  rest = rest.subspan(start.size());
  return true;
}

bool IsAmong(uint8_t byte, std::string_view bytes) {
  return bytes.find(static_cast<char>(byte)) != std::string_view::npos;
}

std::optional<uint8_t> TakeLiteral(Bytes& rest) {
  constexpr std::string_view kSpecial = "\\^$.|?*+()[]{}";
  const bool is_escaped = Skip(rest, "\\");
  if (rest.empty()) return std::nullopt;
  const uint8_t byte = rest[0];
  rest = rest.subspan(1);
  const bool is_literal =
      is_escaped ? IsAmong(byte, kSpecial) || IsAmong(byte, "/-") : !IsAmong(byte, kSpecial);
  return is_literal ? std::optional(byte) : std::nullopt;
}

// After the opening bracket. A dash is itself only at the end.
bool TakeList(Bytes& rest, std::array<bool, 256>& takes) {
  const bool is_negated = Skip(rest, "^");
  const auto is_plain = [&](size_t at) { return at < rest.size() && !IsAmong(rest[at], "\\[]-"); };
  if (!is_plain(0)) return false;
  while (is_plain(0)) {
    const bool is_range = is_plain(2) && rest[1] == '-';
    const uint8_t last = rest[is_range ? 2 : 0];
    if (last < rest[0]) return false;
    std::fill(&takes[rest[0]], &takes[last + 1], true);
    rest = rest.subspan(is_range ? 3 : 1);
  }
  if (Skip(rest, "-")) takes['-'] = true;
  for (bool& taken : takes) taken = taken != is_negated;
  return Skip(rest, "]");
}

}  // namespace

bool SimpleRegex::ParseAtom(Bytes& rest) {
  Atom& atom = atoms_.emplace_back();
  if (Skip(rest, "(?:")) {
    while (!Skip(rest, ")?")) {
      const std::optional<uint8_t> byte = TakeLiteral(rest);
      if (!byte) return false;
      atom.literal.push_back(*byte);
    }
    if (atom.literal.empty()) return false;
    atom.takes[atom.literal[0]] = atom.is_optional = true;
    return true;
  }
  if (Skip(rest, ".")) {
    atom.takes.fill(true);
    atom.takes_all = true;
  } else if (Skip(rest, "[")) {
    if (!TakeList(rest, atom.takes)) return false;
  } else if (const std::optional<uint8_t> byte = TakeLiteral(rest)) {
    atom.takes[*byte] = true;
  } else {
    return false;
  }
  const bool is_starred = Skip(rest, "*");
  atom.is_optional = is_starred || Skip(rest, "?");
  atom.repeats = is_starred || (!atom.is_optional && Skip(rest, "+"));
  return true;
}

// A part is what lies between two parentheses. If only its last atom has a choice, the greediest
// choice makes it longest. The same goes for the whole, unless its end is given.
void SimpleRegex::Analyze() {
  for (size_t i = 0; i + 1 < atoms_.size(); ++i) {
    Atom& atom = atoms_[i];
    const Atom& next = atoms_[i + 1];
    bool overlaps = next.is_optional;
    for (size_t byte = 0; byte < atom.takes.size(); ++byte)
      overlaps |= atom.takes[byte] && next.takes[byte];
    atom.is_decided = !overlaps || (!atom.is_optional && !atom.repeats);
    const bool ends_part = std::ranges::any_of(
        groups_, [=](Span group) { return group.first == i + 1 || group.end == i + 1; });
    is_exact_ &= atom.is_decided || (ends_part && holds_end_);
  }
  starts_.resize(atoms_.size() + 1);
}

std::optional<SimpleRegex> SimpleRegex::Parse(Bytes pattern, bool is_utf8) {
  if (pattern.size() > kLongestPattern || !IsAscii(pattern)) return std::nullopt;
  SimpleRegex regex;
  regex.is_utf8_ = is_utf8;
  regex.holds_start_ = Skip(pattern, "^");
  bool is_in_group = false;
  while (!pattern.empty()) {
    if (pattern.size() == 1 && Skip(pattern, "$")) {
      regex.holds_end_ = true;
    } else if (!is_in_group && pattern.size() > 1 && pattern[1] != '?' && Skip(pattern, "(")) {
      regex.groups_.push_back({regex.atoms_.size(), 0});
      is_in_group = true;
    } else if (is_in_group && Skip(pattern, ")")) {
      regex.groups_.back().end = regex.atoms_.size();
      is_in_group = false;
    } else if (!regex.ParseAtom(pattern)) {
      return std::nullopt;
    }
  }
  regex.Analyze();
  return is_in_group ? std::nullopt : std::optional(std::move(regex));
}

size_t SimpleRegex::AfterOne(const Atom& atom, size_t at) const {
  if (at == text_.size() || !atom.takes[text_[at]]) return at;
  if (!atom.literal.empty()) {
    const size_t size = atom.literal.size();
    return size <= text_.size() - at && std::ranges::equal(text_.subspan(at, size), atom.literal)
               ? at + size
               : at;
  }
  do {
    ++at;
  } while (IsLaterByte(at));
  return at;
}

// An atom takes all the bytes beyond ASCII, or none.
size_t SimpleRegex::AfterAll(const Atom& atom, size_t at) const {
  if (atom.takes_all) return text_.size();
  while (at < text_.size() && atom.takes[text_[at]]) ++at;
  return at;
}

bool SimpleRegex::MatchFrom(size_t index, size_t at) {
  for (; index < atoms_.size(); ++index) {
    const Atom& atom = atoms_[index];
    starts_[index] = at;
    size_t end = atom.repeats ? AfterAll(atom, at) : AfterOne(atom, at);
    steps_left_ -= static_cast<int64_t>(atom.takes_all ? 1 : end - at + 1);
    while (!atom.is_decided && end > at && steps_left_-- > 0) {
      if (MatchFrom(index + 1, end)) return true;
      do {
        end = atom.repeats ? end - 1 : at;
      } while (end > at && IsLaterByte(end));
    }
    if (steps_left_ < 0 || (end == at && !atom.is_optional)) return false;
    at = end;
  }
  starts_.back() = at;
  return !holds_end_ || at == text_.size();
}

SimpleRegex::Outcome SimpleRegex::Match(Bytes text) {
  // The server's own search is faster than much backtracking, and can be cancelled.
  constexpr int64_t kStepsPerByte = 16;
  constexpr size_t kLongestText = size_t{1} << 16;
  if (text.size() > kLongestText) return kGaveUp;
  text_ = text;
  steps_left_ = kStepsPerByte * static_cast<int64_t>(text.size() + atoms_.size());
  for (size_t at = 0; at <= (holds_start_ ? 0 : text.size()) && steps_left_ >= 0; ++at)
    if (!IsLaterByte(at) && MatchFrom(0, at)) return kMatch;
  return steps_left_ < 0 ? kGaveUp : kNoMatch;
}

Bytes SimpleRegex::Group(size_t number) const {
  const Span atoms = number == 0 ? Span{0, atoms_.size()} : groups_[number - 1];
  return text_.subspan(starts_[atoms.first], starts_[atoms.end] - starts_[atoms.first]);
}

}  // namespace avq::engine
