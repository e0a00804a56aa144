#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/bad_input.h"

namespace nexus::cli {

struct Place {
  std::string_view file;
  uint64_t line;
  std::string_view column;  // Empty if the row as a whole is at fault.
};

// A row that --skip-bad-rows would leave out.
class BadRow : public BadInput {
 public:
  using BadInput::BadInput;
};

// Decides what a bad row does to the import.
class BadRows {
 public:
  explicit BadRows(bool skip) : skip_(skip) {}

  // Throws BadRow, or else counts the row and tells of it on standard error, up to a limit.
  void Report(const Place& place, std::string_view cause);

  uint64_t count() const { return count_; }

 private:
  bool skip_;
  uint64_t count_ = 0;
};

}  // namespace nexus::cli
