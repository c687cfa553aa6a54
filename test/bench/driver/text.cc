#include "bench/driver/text.h"

#include <algorithm>
#include <stdexcept>

namespace avq::bench {
namespace {

std::string Quote(std::string_view text, char quote, std::string_view escaped_quote) {
  return quote + Join(Split(text, quote), escaped_quote) + quote;
}

}  // namespace

Strings Split(std::string_view text, char separator) {
  Strings pieces;
  for (size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    pieces.emplace_back(text.substr(0, end));
  }
  return pieces;
}

std::string Join(const Strings& pieces, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < pieces.size(); ++i) text.append(i > 0 ? separator : "").append(pieces[i]);
  return text;
}

bool Contains(const Strings& list, std::string_view item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

std::string Sql(std::string_view pattern, std::initializer_list<std::string_view> arguments) {
  std::string sql;
  const std::string_view* argument = arguments.begin();
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] != '%' || pattern.at(++i) == '%') {
      sql += pattern[i];
    } else if (argument == arguments.end()) {
      throw std::logic_error("too few arguments for: " + std::string(pattern));
    } else if (pattern[i] == 'I') {
      sql += Quote(*argument++, '"', R"("")");
    } else if (pattern[i] == 'L') {
      sql += Quote(*argument++, '\'', "''");
    } else {
      sql += *argument++;
    }
  }
  return sql;
}

std::string QuotedList(const Strings& names) {
  Strings quoted;
  for (const std::string& name : names) quoted.push_back(Sql("%I", {name}));
  return Join(quoted, ", ");
}

std::string QuoteForShell(std::string_view word) { return Quote(word, '\'', R"('\'')"); }

}  // namespace avq::bench
