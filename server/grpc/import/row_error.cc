#include "server/grpc/import/row_error.h"

#include <absl/strings/ascii.h>

namespace nexus::rpc {

RowError RowError::From(const Error& error, std::string_view column) {
  // The row is not at fault, so it must not be skipped.
  if (error.code() == ErrorCode::kOverloaded) throw Error(error);
  std::string cause = error.what();
  if (cause.ends_with('.')) cause.pop_back();
  if (!cause.empty()) cause[0] = absl::ascii_tolower(static_cast<unsigned char>(cause[0]));
  return {error.code(), std::string(column), std::move(cause)};
}

}  // namespace nexus::rpc
