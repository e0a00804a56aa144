// Include base/error.h instead, unless the header is one that the C++ client installs. Those must
// not declare these names in namespace nexus: programs may use that namespace together with
// nexus::client or nexus::v1, which have the same names.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace nexus::core {

// proto/nexus/v1/error.proto has the same numbers, and says what each code means.
enum class ErrorCode {
  kInvalidArgument = 1,
  kNotFound = 2,
  kDuplicateKey = 3,
  kNodeHasRelationships = 4,
  kVersionConflict = 5,
  kLimitExceeded = 6,
  kOverloaded = 7,
  kCancelled = 8,
  kDeadlineExceeded = 9,
  kInvalidState = 10,
  kTransactionTimedOut = 11,
  kReadOnly = 12,
  kIoError = 13,
  kDiskFull = 14,
  kDataDamaged = 15,
  kUnsupportedFormat = 16,
  kDatabaseInUse = 17,
  kUnavailable = 18,
  kInternal = 19,
  kUnauthenticated = 20,
  kPermissionDenied = 21,
  kWrongKey = 22,
  kSyntaxError = 23,
  kSemanticError = 24,
  kParameterMissing = 25,
  kTypeError = 26,
  kArithmeticError = 27,
  kConstraintViolation = 28,
  kProcedureNotFound = 29,
  kSchemaConflict = 30,
  kHistoryUnavailable = 31,
  kTransactionConflict = 32,
};

// A place in a query's text, or a line of a file.
struct TextPosition {
  uint32_t offset = 0;  // In bytes.
  // From 1, the column in characters; 0 until someone who has the text works them out.
  uint64_t line = 0;
  uint32_t column = 0;
};

// The message says what happened, where, and what to do. A subclass is only a name to catch by.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  Error(ErrorCode code, fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)), code_(code) {}

  ErrorCode code() const { return code_; }
  // A finer cause, stable too, as openCypher names it: "UndefinedVariable". Often empty.
  const std::string& reason() const { return reason_; }
  const std::optional<TextPosition>& position() const { return position_; }

  // As in `throw Error(...).Because("UndefinedVariable").At({offset})`.
  Error Because(std::string_view reason) && {
    reason_ = reason;
    return std::move(*this);
  }
  Error At(TextPosition position) && {
    position_ = position;
    return std::move(*this);
  }

 private:
  ErrorCode code_;
  std::string reason_;
  std::optional<TextPosition> position_;
};

}  // namespace nexus::core
