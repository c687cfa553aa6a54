// Regular expressions without alternatives, in ASCII: characters, `.` and bracket lists, each with
// perhaps `?`, `*` or `+`; `(?:text)?`; groups of these that neither nest nor repeat; `^` and `$`.
//
// The server finds the longest match, and gives each part in turn the longest share of it. This
// backtracks, and so is exact only for the patterns where that comes to the same.
#ifndef AVQ_CORE_ENGINE_KERNELS_SIMPLE_REGEX_H
#define AVQ_CORE_ENGINE_KERNELS_SIMPLE_REGEX_H

#include <optional>
#include <vector>

#include "core/engine/data/values.h"

namespace avq::engine {

class SimpleRegex {
 public:
  enum Outcome : uint8_t { kNoMatch, kMatch, kGaveUp };

  // Unless it is UTF-8, a character is a byte.
  static std::optional<SimpleRegex> Parse(Bytes pattern, bool is_utf8);

  // Whether a match also has the server's extent and groups.
  bool is_exact() const { return is_exact_; }
  size_t group_count() const { return groups_.size(); }

  Outcome Match(Bytes text);
  // Of the last match. Group 0 is all of it.
  Bytes Group(size_t number) const;

 private:
  struct Atom {
    std::array<bool, 256> takes{};  // as the first byte
    std::vector<uint8_t> literal;   // if it is more than one character
    bool is_optional = false;
    bool repeats = false;
    bool takes_all = false;
    bool is_decided = false;  // what follows cannot start with what it takes
  };
  struct Span {
    size_t first;
    size_t end;
  };

  bool ParseAtom(Bytes& rest);
  void Analyze();
  bool IsLaterByte(size_t at) const {
    return is_utf8_ && at < text_.size() && (text_[at] & 0xC0) == 0x80;
  }
  // Where one more of the atom ends, or `at` if there is none.
  size_t AfterOne(const Atom& atom, size_t at) const;
  size_t AfterAll(const Atom& atom, size_t at) const;
  bool MatchFrom(size_t index, size_t at);

  std::vector<Atom> atoms_;
  std::vector<Span> groups_;  // of atoms
  bool holds_start_ = false;
  bool holds_end_ = false;
  bool is_utf8_ = false;
  bool is_exact_ = true;

  Bytes text_;
  std::vector<size_t> starts_;  // of each atom, and of what follows the last
  int64_t steps_left_ = 0;
};

}  // namespace avq::engine

#endif
