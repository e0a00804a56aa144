#include "server/service/neo4j_codes.h"

#include <utility>

#include "base/error_table.h"

namespace nexus::neo4j {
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

// What libraries look for in Neo4j's messages.
constexpr std::pair<std::string_view, std::string_view> kWordsOfReason[] = {
    {"InvalidFullTextQuery", "org.apache.lucene.queryparser.classic.ParseException"},
    {"UniquenessViolated", "it already exists with label and property"}};

}  // namespace

std::string MessageOf(const Error& error) {
  for (const auto& [reason, words] : kWordsOfReason) {
    if (reason == error.reason())
      return fmt::format("{} (In Neo4j's words: {}.)", error.what(), words);
  }
  return error.what();
}

std::string_view StatusOf(const Error& error) {
  for (const auto& [reason, status] : kStatusOfReason) {
    if (reason == error.reason()) return status;
  }
  return InfoOf(error.code()).bolt_status;
}

bool IsAboutSchema(const cypher::Warning& warning) {
  return warning.code.starts_with("IndexOrConstraint");
}

Notification::Notification(const cypher::Warning& warning)
    : code(IsAboutSchema(warning)
               ? "Neo.ClientNotification.Schema." + warning.code
               : fmt::format("Neo.ClientNotification.Statement.{}Warning", warning.code)),
      severity(IsAboutSchema(warning) ? "INFORMATION" : "WARNING"),
      category(IsAboutSchema(warning)                ? "SCHEMA"
               : warning.code.starts_with("Unknown") ? "UNRECOGNIZED"
                                                     : "GENERIC") {}

std::string BookmarkOf(std::string_view database_id, Epoch epoch) {
  return fmt::format("{}{}:{}", kBookmarkScheme, database_id, Raw(epoch));
}

}  // namespace nexus::neo4j
