// The one table that says how each error code appears outside the server.
#pragma once

#include <absl/status/status.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "base/error.h"

namespace nexus {

struct ErrorCodeInfo {
  ErrorCode code;
  std::string_view name;         // As in JSON, in metrics and in gRPC's trailer.
  absl::StatusCode grpc_status;  // Abseil's codes are gRPC's.
  unsigned http_status;
  int exit_code;  // Of `nexus` and `nexusd`.
  // Neo4j's drivers retry just the transient ones. An error's reason may pick another.
  std::string_view bolt_status;
};

// The first row is the fallback. Of rows with one gRPC status, the first stands for that status.
inline constexpr auto kErrorTable = std::to_array<ErrorCodeInfo>({
    {ErrorCode::kInternal, "INTERNAL", absl::StatusCode::kInternal, 500, 1,
     "Neo.DatabaseError.General.UnknownError"},
    {ErrorCode::kInvalidArgument, "INVALID_ARGUMENT", absl::StatusCode::kInvalidArgument, 400, 2,
     "Neo.ClientError.Statement.ArgumentError"},
    {ErrorCode::kNotFound, "NOT_FOUND", absl::StatusCode::kNotFound, 404, 3,
     "Neo.ClientError.Statement.EntityNotFound"},
    {ErrorCode::kDuplicateKey, "DUPLICATE_KEY", absl::StatusCode::kAlreadyExists, 409, 4,
     "Neo.ClientError.Schema.ConstraintValidationFailed"},
    {ErrorCode::kInvalidState, "INVALID_STATE", absl::StatusCode::kFailedPrecondition, 409, 4,
     "Neo.ClientError.Transaction.ForbiddenDueToTransactionType"},
    {ErrorCode::kNodeHasRelationships, "NODE_HAS_RELATIONSHIPS",
     absl::StatusCode::kFailedPrecondition, 409, 4,
     "Neo.ClientError.Schema.ConstraintValidationFailed"},
    {ErrorCode::kVersionConflict, "VERSION_CONFLICT", absl::StatusCode::kAborted, 409, 4,
     "Neo.TransientError.Transaction.Outdated"},
    {ErrorCode::kLimitExceeded, "LIMIT_EXCEEDED", absl::StatusCode::kResourceExhausted, 400, 2,
     "Neo.ClientError.General.InvalidArguments"},
    {ErrorCode::kOverloaded, "OVERLOADED", absl::StatusCode::kResourceExhausted, 503, 5,
     "Neo.TransientError.Transaction.MaximumTransactionLimitReached"},
    {ErrorCode::kCancelled, "CANCELLED", absl::StatusCode::kCancelled, 409, 6,
     "Neo.ClientError.Transaction.Terminated"},
    {ErrorCode::kDeadlineExceeded, "DEADLINE_EXCEEDED", absl::StatusCode::kDeadlineExceeded, 504, 6,
     "Neo.ClientError.Transaction.TransactionTimedOut"},
    {ErrorCode::kTransactionTimedOut, "TRANSACTION_TIMED_OUT", absl::StatusCode::kAborted, 408, 6,
     "Neo.ClientError.Transaction.TransactionTimedOut"},
    {ErrorCode::kReadOnly, "READ_ONLY", absl::StatusCode::kFailedPrecondition, 503, 7,
     "Neo.ClientError.General.WriteOnReadOnlyAccessDatabase"},
    {ErrorCode::kIoError, "IO_ERROR", absl::StatusCode::kInternal, 500, 7,
     "Neo.DatabaseError.Transaction.TransactionLogError"},
    {ErrorCode::kDiskFull, "DISK_FULL", absl::StatusCode::kResourceExhausted, 507, 7,
     "Neo.DatabaseError.Transaction.TransactionLogError"},
    {ErrorCode::kDataDamaged, "DATA_DAMAGED", absl::StatusCode::kDataLoss, 500, 8,
     "Neo.DatabaseError.General.StorageDamageDetected"},
    {ErrorCode::kUnsupportedFormat, "UNSUPPORTED_FORMAT", absl::StatusCode::kFailedPrecondition,
     500, 9, "Neo.DatabaseError.General.UnknownError"},
    {ErrorCode::kDatabaseInUse, "DATABASE_IN_USE", absl::StatusCode::kFailedPrecondition, 500, 9,
     "Neo.DatabaseError.General.UnknownError"},
    {ErrorCode::kUnavailable, "UNAVAILABLE", absl::StatusCode::kUnavailable, 503, 5,
     "Neo.TransientError.General.DatabaseUnavailable"},
    {ErrorCode::kUnauthenticated, "UNAUTHENTICATED", absl::StatusCode::kUnauthenticated, 401, 10,
     "Neo.ClientError.Security.AuthorizationExpired"},
    {ErrorCode::kPermissionDenied, "PERMISSION_DENIED", absl::StatusCode::kPermissionDenied, 403,
     10, "Neo.ClientError.Security.Forbidden"},
    {ErrorCode::kWrongKey, "WRONG_KEY", absl::StatusCode::kFailedPrecondition, 500, 11,
     "Neo.DatabaseError.General.UnknownError"},
    {ErrorCode::kSyntaxError, "SYNTAX_ERROR", absl::StatusCode::kInvalidArgument, 400, 2,
     "Neo.ClientError.Statement.SyntaxError"},
    {ErrorCode::kSemanticError, "SEMANTIC_ERROR", absl::StatusCode::kInvalidArgument, 400, 2,
     "Neo.ClientError.Statement.SemanticError"},
    {ErrorCode::kParameterMissing, "PARAMETER_MISSING", absl::StatusCode::kInvalidArgument, 400, 2,
     "Neo.ClientError.Statement.ParameterMissing"},
    {ErrorCode::kTypeError, "TYPE_ERROR", absl::StatusCode::kInvalidArgument, 400, 2,
     "Neo.ClientError.Statement.TypeError"},
    {ErrorCode::kArithmeticError, "ARITHMETIC_ERROR", absl::StatusCode::kInvalidArgument, 400, 2,
     "Neo.ClientError.Statement.ArithmeticError"},
    {ErrorCode::kConstraintViolation, "CONSTRAINT_VIOLATION", absl::StatusCode::kFailedPrecondition,
     409, 4, "Neo.ClientError.Schema.ConstraintValidationFailed"},
    {ErrorCode::kProcedureNotFound, "PROCEDURE_NOT_FOUND", absl::StatusCode::kInvalidArgument, 400,
     2, "Neo.ClientError.Procedure.ProcedureNotFound"},
    {ErrorCode::kSchemaConflict, "SCHEMA_CONFLICT", absl::StatusCode::kAlreadyExists, 409, 4,
     "Neo.DatabaseError.Schema.IndexDropFailed"},
    {ErrorCode::kHistoryUnavailable, "HISTORY_UNAVAILABLE", absl::StatusCode::kOutOfRange, 409, 4,
     "Neo.DatabaseError.General.UnknownError"},
    {ErrorCode::kTransactionConflict, "TRANSACTION_CONFLICT", absl::StatusCode::kAborted, 409, 4,
     "Neo.TransientError.Transaction.Outdated"},
});

constexpr const ErrorCodeInfo& InfoOf(ErrorCode code) {
  const auto* row = std::ranges::find(kErrorTable, code, &ErrorCodeInfo::code);
  return row == kErrorTable.end() ? kErrorTable.front() : *row;
}

}  // namespace nexus
