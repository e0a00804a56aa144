#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace nexus::formats {

// A file that cannot be read or written. Readers do not know their file's name, so their messages
// give the cause alone and the caller adds the place.
class Error : public std::runtime_error {
 public:
  enum class Kind : uint8_t {
    kBadPath,   // Missing, forbidden, or a directory.
    kBadData,   // Malformed, damaged or cut short.
    kEncoding,  // Naming the right encoding may cure it.
    kIo,
    kDiskFull,
  };

  template <typename... Args>
  Error(Kind kind, fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)), kind_(kind) {}

  Kind kind() const { return kind_; }

  // Counted from 1; 0 if the fault has no line.
  uint64_t line() const { return line_; }
  Error AtLine(uint64_t line) const {
    Error placed = *this;
    placed.line_ = line;
    return placed;
  }

 private:
  Kind kind_;
  uint64_t line_ = 0;
};

// "Cannot ACTION NAME: cause.", from `errno`.
Error SystemError(std::string_view action, std::string_view name);

}  // namespace nexus::formats
