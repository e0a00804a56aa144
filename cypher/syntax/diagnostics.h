// Errors that point into a query's text.
#pragma once

#include <string_view>

#include "base/error.h"
#include "base/text/spelling.h"

namespace nexus::cypher {

template <typename... Args>
Error SyntaxError(uint32_t offset, std::string_view reason, fmt::format_string<Args...> format,
                  Args&&... args) {
  return Error(ErrorCode::kSyntaxError, format, std::forward<Args>(args)...)
      .Because(reason)
      .At({offset});
}

// " Did you mean ...?", or nothing.
std::string Suggestion(const NearestName& nearest);

TextPosition PositionOf(std::string_view text, uint32_t offset);

// The error with its line and column worked out, and that line and a caret under its message. One
// with no position stays as it is.
Error Locate(const Error& error, std::string_view text);

}  // namespace nexus::cypher
