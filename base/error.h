// The two ways to fail: an Error ends a request, a failed assertion ends the process.
#pragma once

#include <string>
#include <string_view>

#include "base/error_type.h"

namespace nexus {

using core::Error;
using core::ErrorCode;
using core::TextPosition;

// The exception being handled, as an Error. Call it only inside a catch block.
Error CurrentError();

// A user's text for a message or a log: in quotes, on one line, valid UTF-8, and cut if long.
// Quotes and backslashes in it are escaped.
std::string Quoted(std::string_view text);

[[noreturn]] void AssertionFailed(const char* condition, const char* file, int line);

}  // namespace nexus

// For bugs, which no input can reach. On in every build.
#define NEXUS_ASSERT(condition)                      \
  (__builtin_expect(static_cast<bool>(condition), 1) \
       ? void()                                      \
       : ::nexus::AssertionFailed(#condition, __FILE__, __LINE__))
