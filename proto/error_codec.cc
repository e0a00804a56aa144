#include "proto/error_codec.h"

#include <google/protobuf/stubs/common.h>

#include <string>

namespace nexus::proto {
namespace {

static_assert(EncodeErrorCode(ErrorCode::kInvalidArgument) == v1::ERROR_CODE_INVALID_ARGUMENT);
static_assert(EncodeErrorCode(ErrorCode::kNotFound) == v1::ERROR_CODE_NOT_FOUND);
static_assert(EncodeErrorCode(ErrorCode::kDuplicateKey) == v1::ERROR_CODE_DUPLICATE_KEY);
static_assert(EncodeErrorCode(ErrorCode::kNodeHasRelationships) ==
              v1::ERROR_CODE_NODE_HAS_RELATIONSHIPS);
static_assert(EncodeErrorCode(ErrorCode::kVersionConflict) == v1::ERROR_CODE_VERSION_CONFLICT);
static_assert(EncodeErrorCode(ErrorCode::kLimitExceeded) == v1::ERROR_CODE_LIMIT_EXCEEDED);
static_assert(EncodeErrorCode(ErrorCode::kOverloaded) == v1::ERROR_CODE_OVERLOADED);
static_assert(EncodeErrorCode(ErrorCode::kCancelled) == v1::ERROR_CODE_CANCELLED);
static_assert(EncodeErrorCode(ErrorCode::kDeadlineExceeded) == v1::ERROR_CODE_DEADLINE_EXCEEDED);
static_assert(EncodeErrorCode(ErrorCode::kInvalidState) == v1::ERROR_CODE_INVALID_STATE);
static_assert(EncodeErrorCode(ErrorCode::kTransactionTimedOut) ==
              v1::ERROR_CODE_TRANSACTION_TIMED_OUT);
static_assert(EncodeErrorCode(ErrorCode::kReadOnly) == v1::ERROR_CODE_READ_ONLY);
static_assert(EncodeErrorCode(ErrorCode::kIoError) == v1::ERROR_CODE_IO_ERROR);
static_assert(EncodeErrorCode(ErrorCode::kDiskFull) == v1::ERROR_CODE_DISK_FULL);
static_assert(EncodeErrorCode(ErrorCode::kDataDamaged) == v1::ERROR_CODE_DATA_DAMAGED);
static_assert(EncodeErrorCode(ErrorCode::kUnsupportedFormat) == v1::ERROR_CODE_UNSUPPORTED_FORMAT);
static_assert(EncodeErrorCode(ErrorCode::kDatabaseInUse) == v1::ERROR_CODE_DATABASE_IN_USE);
static_assert(EncodeErrorCode(ErrorCode::kUnavailable) == v1::ERROR_CODE_UNAVAILABLE);
static_assert(EncodeErrorCode(ErrorCode::kInternal) == v1::ERROR_CODE_INTERNAL);
static_assert(EncodeErrorCode(ErrorCode::kUnauthenticated) == v1::ERROR_CODE_UNAUTHENTICATED);
static_assert(EncodeErrorCode(ErrorCode::kPermissionDenied) == v1::ERROR_CODE_PERMISSION_DENIED);
static_assert(EncodeErrorCode(ErrorCode::kWrongKey) == v1::ERROR_CODE_WRONG_KEY);
static_assert(EncodeErrorCode(ErrorCode::kSyntaxError) == v1::ERROR_CODE_SYNTAX_ERROR);
static_assert(EncodeErrorCode(ErrorCode::kSemanticError) == v1::ERROR_CODE_SEMANTIC_ERROR);
static_assert(EncodeErrorCode(ErrorCode::kParameterMissing) == v1::ERROR_CODE_PARAMETER_MISSING);
static_assert(EncodeErrorCode(ErrorCode::kTypeError) == v1::ERROR_CODE_TYPE_ERROR);
static_assert(EncodeErrorCode(ErrorCode::kArithmeticError) == v1::ERROR_CODE_ARITHMETIC_ERROR);
static_assert(EncodeErrorCode(ErrorCode::kConstraintViolation) ==
              v1::ERROR_CODE_CONSTRAINT_VIOLATION);
static_assert(EncodeErrorCode(ErrorCode::kProcedureNotFound) == v1::ERROR_CODE_PROCEDURE_NOT_FOUND);
static_assert(EncodeErrorCode(ErrorCode::kSchemaConflict) == v1::ERROR_CODE_SCHEMA_CONFLICT);
static_assert(EncodeErrorCode(ErrorCode::kHistoryUnavailable) ==
              v1::ERROR_CODE_HISTORY_UNAVAILABLE);
static_assert(EncodeErrorCode(ErrorCode::kTransactionConflict) ==
              v1::ERROR_CODE_TRANSACTION_CONFLICT);
static_assert(v1::ErrorCode_MAX == v1::ERROR_CODE_TRANSACTION_CONFLICT,
              "a new code needs a line above");

// A status carries its message twice, escaped (up to 3x) and in base64 (4/3x), and clients take 8
// KB of metadata.
constexpr size_t kMaxMessageBytes = 1500;

}  // namespace

v1::Error EncodeError(const nexus::Error& error) {
  std::string text = error.what();
  if (text.size() > kMaxMessageBytes) text.replace(kMaxMessageBytes, std::string::npos, "...");
  std::string repaired(text.size(), '\0');
  v1::Error encoded;
  encoded.set_code(EncodeErrorCode(error.code()));
  encoded.set_message(
      google::protobuf::internal::UTF8CoerceToStructurallyValid(text, repaired.data(), '?'),
      text.size());
  encoded.mutable_reason()->assign(error.reason());
  if (error.position() && error.position()->line != 0) {
    EncodePosition(*error.position(), *encoded.mutable_position());
  }
  return encoded;
}

void EncodePosition(const TextPosition& position, v1::TextPosition& out) {
  out.set_line(position.line);
  out.set_column(position.column);
  out.set_offset(position.offset);
}

nexus::Error DecodeError(const v1::Error& error) {
  nexus::Error decoded = nexus::Error(static_cast<ErrorCode>(error.code()), "{}", error.message())
                             .Because(error.reason());
  if (!error.has_position()) return decoded;
  const v1::TextPosition& position = error.position();
  return std::move(decoded).At({position.offset(), position.line(), position.column()});
}

}  // namespace nexus::proto
