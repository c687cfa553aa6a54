// Matches LIKE against strings, without the server.
#ifndef AVQ_CORE_QUERY_PATTERN_H
#define AVQ_CORE_QUERY_PATTERN_H

#include <optional>

#include "core/query/reader.h"

namespace avq {

class Pattern {
 public:
  // Fails if it ends in its escape character. Unless it is UTF-8, a character is a byte.
  static std::optional<Pattern> Parse(Bytes text, bool is_utf8);

  // The string must have AVQ_READ_SLACK bytes after it.
  bool Matches(Bytes string) const;
  // The indexes of the strings that match.
  RowMask MatchAll(const StringVector& strings) const;
  // As avq_pattern_filter; returns whether it could.
  bool Filter(bool negated, Reader& reader, uint32_t column, RowMask& rows) const;

 private:
  // Literal bytes, and then so many `_`.
  struct Run {
    std::vector<uint8_t> bytes;
    uint32_t gap = 0;
  };
  // What lies between one `%` and the next. It has at least one run.
  using Piece = std::vector<Run>;

  bool IsLaterByte(uint8_t byte) const { return is_utf8_ && (byte & 0xC0) == 0x80; }
  // Each takes the piece off the string, with whatever lies outside it on that side.
  bool TakeFirst(const Piece& piece, Bytes& string) const;
  bool TakeLast(const Piece& piece, Bytes& string) const;
  bool TakeEarliest(const Piece& piece, Bytes& string) const;
  void FilterEntries(bool negated, Reader& reader, uint32_t column, RowMask& rows) const;

  // The first must start the string, and the last must end it.
  std::vector<Piece> pieces_;
  std::vector<uint8_t> longest_;  // of the runs' bytes
  bool is_utf8_ = false;

  // What is known of the dictionary that it has last met.
  struct Entries {
    uint64_t generation = 0;
    uint32_t column = 0;
    StringSequence strings;
    std::vector<std::optional<RowMask>> matches;  // for each vector of entries
  };
  mutable Entries entries_;
  mutable StringVector decoded_;
};

}  // namespace avq

#endif
