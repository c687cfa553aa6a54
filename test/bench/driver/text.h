#ifndef AVQ_BENCH_DRIVER_TEXT_H_
#define AVQ_BENCH_DRIVER_TEXT_H_

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace avq::bench {

using Strings = std::vector<std::string>;

// Keeps empty pieces; an empty text is one empty piece.
Strings Split(std::string_view text, char separator);
std::string Join(const Strings& pieces, std::string_view separator);
bool Contains(const Strings& list, std::string_view item);

// Like the server's format(): %I quotes an identifier, %L a literal, and %s and %% are as in C.
std::string Sql(std::string_view pattern, std::initializer_list<std::string_view> arguments);

// Identifiers, with commas between them.
std::string QuotedList(const Strings& names);

std::string QuoteForShell(std::string_view word);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_TEXT_H_
