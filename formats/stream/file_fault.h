// Errors of a file that cannot be read or written. Readers do not know their file's name, so their
// messages give the cause alone and the caller adds the place.
#pragma once

#include <cstdint>
#include <string_view>
#include <utility>

#include "base/error.h"

namespace nexus::formats {

// Their reasons.
inline constexpr std::string_view kBadData = "BadData";          // Malformed, damaged or cut short.
inline constexpr std::string_view kBadEncoding = "BadEncoding";  // Another encoding may cure it.
inline constexpr std::string_view kFileAccess = "FileAccess";    // The content is not at fault.

inline bool IsFileFault(const Error& error) {
  return error.reason() == kBadData || error.reason() == kBadEncoding ||
         error.reason() == kFileAccess;
}

template <typename... Args>
Error BadData(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...).Because(kBadData);
}

template <typename... Args>
Error BadEncoding(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...)
      .Because(kBadEncoding);
}

// "Cannot ACTION NAME: cause.", from `errno`. A path that is missing, forbidden or a directory is
// kInvalidArgument.
Error SystemError(std::string_view action, std::string_view name);

// ", line 7", to follow the file's name. Empty if the fault has no line.
std::string LineSuffix(const Error& error);

}  // namespace nexus::formats
