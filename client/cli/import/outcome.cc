#include "client/cli/import/outcome.h"

#include <fmt/format.h>

#include <algorithm>

namespace nexus::cli {
namespace {

bool IsAboutARow(const client::Error& error) {
  return error.code() == v1::ERROR_CODE_INVALID_ARGUMENT ||
         error.code() == v1::ERROR_CODE_NOT_FOUND || error.code() == v1::ERROR_CODE_DUPLICATE_KEY ||
         error.code() == v1::ERROR_CODE_LIMIT_EXCEEDED;
}

}  // namespace

client::Error WithOutcome(const client::Error& error, bool committing) {
  const char* outcome = committing && !IsAboutARow(error) ? kOutcomeUnknown : kNothingImported;
  std::string message = error.what();
  if (message.find(outcome) == std::string::npos) {
    message.insert(std::min(message.find('\n'), message.size()), fmt::format(" {}", outcome));
  }
  return {error.code(), message};
}

}  // namespace nexus::cli
