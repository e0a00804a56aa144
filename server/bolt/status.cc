#include "server/bolt/status.h"

#include <utility>

#include "base/error_table.h"

namespace nexus::bolt {
namespace {

// Where Neo4j tells apart what has one code here.
constexpr std::pair<std::string_view, std::string_view> kStatusOfReason[] = {
    {"AdministrationFailed", "Neo.ClientError.Statement.ArgumentError"},
    {"ClientTimeout", "Neo.ClientError.Transaction.TransactionTimedOutClientConfiguration"},
    {"ConstraintAlreadyExists", "Neo.ClientError.Schema.ConstraintAlreadyExists"},
    {"ConstraintCreationFailed", "Neo.DatabaseError.Schema.ConstraintCreationFailed"},
    {"ConstraintDropFailed", "Neo.DatabaseError.Schema.ConstraintDropFailed"},
    {"ConstraintWithNameAlreadyExists", "Neo.ClientError.Schema.ConstraintWithNameAlreadyExists"},
    {"CredentialsExpired", "Neo.ClientError.Security.CredentialsExpired"},
    {"DatabaseNotFound", "Neo.ClientError.Database.DatabaseNotFound"},
    {"DatabaseUnavailable", "Neo.TransientError.General.DatabaseUnavailable"},
    {"EquivalentSchemaRuleAlreadyExists",
     "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists"},
    {"ExistingDatabaseFound", "Neo.ClientError.Database.ExistingDatabaseFound"},
    {"IndexAlreadyExists", "Neo.ClientError.Schema.IndexAlreadyExists"},
    {"IndexDropFailed", "Neo.DatabaseError.Schema.IndexDropFailed"},
    {"IndexWithNameAlreadyExists", "Neo.ClientError.Schema.IndexWithNameAlreadyExists"},
    {"InvalidBookmark", "Neo.ClientError.Transaction.InvalidBookmark"},
    {"LoginFailed", "Neo.ClientError.Security.Unauthorized"},
    {"NeedsImplicitTransaction", "Neo.DatabaseError.Transaction.TransactionStartFailed"},
    {"OutOfMemory", "Neo.TransientError.General.MemoryPoolOutOfMemoryError"},
    {"ProtocolViolation", "Neo.ClientError.Request.Invalid"},
    {"ReadTransaction", "Neo.ClientError.Statement.AccessMode"},
    {"SnapshotTooOld", "Neo.TransientError.Transaction.Outdated"},
    {"UnsupportedAdministrationCommand",
     "Neo.ClientError.Statement.UnsupportedAdministrationCommand"},
};

}  // namespace

std::string_view StatusOf(const Error& error) {
  for (const auto& [reason, status] : kStatusOfReason) {
    if (reason == error.reason()) return status;
  }
  return InfoOf(error.code()).bolt_status;
}

}  // namespace nexus::bolt
