// Matches the common forms of LIKE against a block's strings, without the server.
#ifndef AVQ_CORE_QUERY_PATTERN_H
#define AVQ_CORE_QUERY_PATTERN_H

#include <optional>

#include "core/query/reader.h"

namespace avq {

// A LIKE pattern of literal pieces with `%` between them.
class Pattern {
 public:
  static std::optional<Pattern> Parse(Bytes text);

  // The string must have AVQ_READ_SLACK bytes after it.
  bool Matches(Bytes string) const;
  // As avq_pattern_filter; returns whether it could.
  bool Filter(bool negated, Reader& reader, uint32_t column, RowMask& rows) const;

 private:
  // The indexes of the strings that match.
  RowMask MatchAll(const StringVector& strings) const;
  void FilterEntries(bool negated, Reader& reader, uint32_t column, RowMask& rows) const;

  // The first must start the string, and the last must end it. Either may be empty.
  std::vector<std::vector<uint8_t>> pieces_;
};

}  // namespace avq

#endif
