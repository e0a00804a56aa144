#include "client/cli/import/outcome.h"

#include <fmt/format.h>

#include <algorithm>

namespace nexus::cli {
namespace {

bool IsAboutARow(const Error& error) {
  return error.code() == ErrorCode::kInvalidArgument || error.code() == ErrorCode::kNotFound ||
         error.code() == ErrorCode::kDuplicateKey || error.code() == ErrorCode::kLimitExceeded;
}

}  // namespace

Error WithOutcome(const Error& error, bool committing) {
  const char* outcome = committing && !IsAboutARow(error) ? kOutcomeUnknown : kNothingImported;
  std::string message = error.what();
  if (message.find(outcome) == std::string::npos) {
    message.insert(std::min(message.find('\n'), message.size()), fmt::format(" {}", outcome));
  }
  return {error.code(), "{}", message};
}

}  // namespace nexus::cli
