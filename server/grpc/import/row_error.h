#pragma once

#include <string>
#include <string_view>

#include "base/error.h"

namespace nexus::rpc {

// A fault of one row, which has changed nothing, so that the import may skip the row and go on.
struct RowError {
  // Rewords one of the engine's errors.
  static RowError From(const Error& error, std::string_view column);

  ErrorCode code;
  std::string column;       // Empty if it is no one column's fault.
  std::string cause;        // A clause: no capital, no full stop.
  std::string advice;       // Sentences, or empty.
  bool is_skipped = false;  // Even without skip_bad_rows.
};

}  // namespace nexus::rpc
