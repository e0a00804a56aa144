#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/bad_input.h"
#include "client/cpp/import_stream.h"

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

class MissingKey : public BadInput {
 public:
  explicit MissingKey(std::string_view advice = "") : BadInput("the key is missing.{}", advice) {}
};

// Decides what a bad row does to the import.
class BadRows {
 public:
  explicit BadRows(const v1::ImportBegin& begin)
      : skips_all_(begin.skip_bad_rows()), skips_dangling_(begin.skip_bad_relationships()) {}

  // Throws BadRow, unless such rows are to be skipped.
  void Report(const Place& place, std::string_view cause);
  void Report(const Place& place, const BadInput& error, bool is_relationship);
  // Counts the row and tells of it on standard error, up to a limit.
  void Skip(const Place& place, std::string_view cause);

  uint64_t count() const { return count_; }

 private:
  bool skips_all_;
  bool skips_dangling_;
  uint64_t count_ = 0;
};

}  // namespace nexus::cli
