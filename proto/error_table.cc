#include "proto/error_table.h"

#include <algorithm>
#include <array>

namespace nexus::proto {
namespace {

// The first row is the fallback. Of rows with one gRPC status, the first stands for that status.
constexpr auto kTable = std::to_array<ErrorMapping>({
    {v1::ERROR_CODE_INTERNAL, "INTERNAL", grpc::INTERNAL, 500, 1,
     "Neo.DatabaseError.General.UnknownError"},
    {v1::ERROR_CODE_INVALID_ARGUMENT, "INVALID_ARGUMENT", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Statement.ArgumentError"},
    {v1::ERROR_CODE_NOT_FOUND, "NOT_FOUND", grpc::NOT_FOUND, 404, 3,
     "Neo.ClientError.Statement.EntityNotFound"},
    {v1::ERROR_CODE_DUPLICATE_KEY, "DUPLICATE_KEY", grpc::ALREADY_EXISTS, 409, 4,
     "Neo.ClientError.Schema.ConstraintValidationFailed"},
    {v1::ERROR_CODE_INVALID_STATE, "INVALID_STATE", grpc::FAILED_PRECONDITION, 409, 4,
     "Neo.ClientError.Transaction.ForbiddenDueToTransactionType"},
    {v1::ERROR_CODE_NODE_HAS_RELATIONSHIPS, "NODE_HAS_RELATIONSHIPS", grpc::FAILED_PRECONDITION,
     409, 4, "Neo.ClientError.Schema.ConstraintValidationFailed"},
    {v1::ERROR_CODE_VERSION_CONFLICT, "VERSION_CONFLICT", grpc::ABORTED, 409, 4,
     "Neo.TransientError.Transaction.Outdated"},
    {v1::ERROR_CODE_LIMIT_EXCEEDED, "LIMIT_EXCEEDED", grpc::RESOURCE_EXHAUSTED, 400, 2,
     "Neo.ClientError.General.InvalidArguments"},
    {v1::ERROR_CODE_OVERLOADED, "OVERLOADED", grpc::RESOURCE_EXHAUSTED, 503, 5,
     "Neo.TransientError.Transaction.MaximumTransactionLimitReached"},
    {v1::ERROR_CODE_CANCELLED, "CANCELLED", grpc::CANCELLED, 409, 6,
     "Neo.ClientError.Transaction.Terminated"},
    {v1::ERROR_CODE_DEADLINE_EXCEEDED, "DEADLINE_EXCEEDED", grpc::DEADLINE_EXCEEDED, 504, 6,
     "Neo.ClientError.Transaction.TransactionTimedOut"},
    {v1::ERROR_CODE_TRANSACTION_TIMED_OUT, "TRANSACTION_TIMED_OUT", grpc::ABORTED, 408, 6,
     "Neo.ClientError.Transaction.TransactionTimedOut"},
    {v1::ERROR_CODE_READ_ONLY, "READ_ONLY", grpc::FAILED_PRECONDITION, 503, 7,
     "Neo.ClientError.General.WriteOnReadOnlyAccessDatabase"},
    {v1::ERROR_CODE_IO_ERROR, "IO_ERROR", grpc::INTERNAL, 500, 7,
     "Neo.DatabaseError.Transaction.TransactionLogError"},
    {v1::ERROR_CODE_DISK_FULL, "DISK_FULL", grpc::RESOURCE_EXHAUSTED, 507, 7,
     "Neo.DatabaseError.Transaction.TransactionLogError"},
    {v1::ERROR_CODE_DATA_DAMAGED, "DATA_DAMAGED", grpc::DATA_LOSS, 500, 8,
     "Neo.DatabaseError.General.StorageDamageDetected"},
    {v1::ERROR_CODE_UNSUPPORTED_FORMAT, "UNSUPPORTED_FORMAT", grpc::FAILED_PRECONDITION, 500, 9,
     "Neo.DatabaseError.General.UnknownError"},
    {v1::ERROR_CODE_DATABASE_IN_USE, "DATABASE_IN_USE", grpc::FAILED_PRECONDITION, 500, 9,
     "Neo.DatabaseError.General.UnknownError"},
    {v1::ERROR_CODE_UNAVAILABLE, "UNAVAILABLE", grpc::UNAVAILABLE, 503, 5,
     "Neo.TransientError.General.DatabaseUnavailable"},
    {v1::ERROR_CODE_UNAUTHENTICATED, "UNAUTHENTICATED", grpc::UNAUTHENTICATED, 401, 10,
     "Neo.ClientError.Security.AuthorizationExpired"},
    {v1::ERROR_CODE_PERMISSION_DENIED, "PERMISSION_DENIED", grpc::PERMISSION_DENIED, 403, 10,
     "Neo.ClientError.Security.Forbidden"},
    {v1::ERROR_CODE_WRONG_KEY, "WRONG_KEY", grpc::FAILED_PRECONDITION, 500, 11,
     "Neo.DatabaseError.General.UnknownError"},
    {v1::ERROR_CODE_SYNTAX_ERROR, "SYNTAX_ERROR", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Statement.SyntaxError"},
    {v1::ERROR_CODE_SEMANTIC_ERROR, "SEMANTIC_ERROR", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Statement.SemanticError"},
    {v1::ERROR_CODE_PARAMETER_MISSING, "PARAMETER_MISSING", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Statement.ParameterMissing"},
    {v1::ERROR_CODE_TYPE_ERROR, "TYPE_ERROR", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Statement.TypeError"},
    {v1::ERROR_CODE_ARITHMETIC_ERROR, "ARITHMETIC_ERROR", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Statement.ArithmeticError"},
    {v1::ERROR_CODE_CONSTRAINT_VIOLATION, "CONSTRAINT_VIOLATION", grpc::FAILED_PRECONDITION, 409, 4,
     "Neo.ClientError.Schema.ConstraintValidationFailed"},
    {v1::ERROR_CODE_PROCEDURE_NOT_FOUND, "PROCEDURE_NOT_FOUND", grpc::INVALID_ARGUMENT, 400, 2,
     "Neo.ClientError.Procedure.ProcedureNotFound"},
    {v1::ERROR_CODE_SCHEMA_CONFLICT, "SCHEMA_CONFLICT", grpc::ALREADY_EXISTS, 409, 4,
     "Neo.DatabaseError.Schema.IndexDropFailed"},
    {v1::ERROR_CODE_HISTORY_UNAVAILABLE, "HISTORY_UNAVAILABLE", grpc::OUT_OF_RANGE, 409, 4,
     "Neo.DatabaseError.General.UnknownError"},
});
static_assert(kTable.size() == v1::ErrorCode_MAX, "every code needs a row");

template <typename Field>
const ErrorMapping& Find(Field ErrorMapping::* field, Field wanted) {
  const auto* row = std::ranges::find(kTable, wanted, field);
  return row == kTable.end() ? kTable.front() : *row;
}

}  // namespace

const ErrorMapping& MappingOf(v1::ErrorCode code) { return Find(&ErrorMapping::code, code); }

const ErrorMapping& MappingOfName(std::string_view name) { return Find(&ErrorMapping::name, name); }

const ErrorMapping& MappingOfStatus(grpc::StatusCode status) {
  return Find(&ErrorMapping::grpc_status, status);
}

}  // namespace nexus::proto
