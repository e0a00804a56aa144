#include "server/service/commands/command.h"

#include <absl/strings/ascii.h>

#include "base/error.h"
#include "cypher/value/type.h"
#include "server/service/access/rights.h"

namespace nexus::service {

namespace {

using CommandVerb = cypher::admin::Command::Verb;

std::string TextIn(const cypher::Datum& value) {
  if (value.is(cypher::Kind::kString)) return std::string(value.string());
  throw Error(ErrorCode::kInvalidArgument, "A name or a password must be a STRING, not {}.",
              KindName(value.kind()));
}

}  // namespace

std::string PreparedCommand::Text(Operand operand) const { return TextIn((*this)[operand]); }

std::vector<std::string> PreparedCommand::Texts(Operand operand) const {
  std::vector<std::string> texts;
  for (const cypher::Datum& item : (*this)[operand].list()) {
    // A parameter may hold several.
    for (const cypher::Datum& name : item.is(cypher::Kind::kList)
                                         ? std::span<const cypher::Datum>(item.list())
                                         : std::span(&item, 1)) {
      texts.push_back(TextIn(name));
    }
  }
  return texts;
}

void RequireRightsFor(const PreparedCommand& command, const SystemCatalog& catalog,
                      const Caller& caller) {
  if (command.verb == CommandVerb::kChangeOwnPassword) return;
  const Rights rights = Rights::Of(catalog, caller);
  if (command.verb >= CommandVerb::kCreateUser)
    return rights.Require(Right::kServer, "Managing users and roles", caller);
  const bool starts = command.verb == CommandVerb::kStartDatabase;
  if (rights.Has(Right::kDatabases) || (!starts && command.verb != CommandVerb::kStopDatabase)) {
    return rights.Require(Right::kDatabases, "Managing databases", caller);
  }
  const std::string name = command.Text(PreparedCommand::Operand::kName);
  const DatabaseRecord* record = catalog.FindDatabase(name);
  Rights::Of(catalog, caller, record != nullptr ? record->name : absl::AsciiStrToLower(name))
      .Require(starts ? Right::kStart : Right::kStop, starts ? "Starting" : "Stopping", caller,
               name);
}

uint64_t Apply(const PreparedCommand& command, const Caller& caller,
               const config::Settings& settings, SystemCatalog& catalog) {
  try {
    if (command.verb < CommandVerb::kCreateAlias)
      return ApplyToDatabases(command, settings, catalog);
    if (command.verb < CommandVerb::kCreateUser) return ApplyToAliases(command, catalog);
    if (command.verb < CommandVerb::kCreateRole) return ApplyToUsers(command, caller, catalog);
    return ApplyToRoles(command, catalog);
  } catch (const Error& error) {
    // Bolt's codes for these would speak of nodes, constraints and transactions.
    const ErrorCode code = error.code();
    const bool is_about_names = code == ErrorCode::kNotFound || code == ErrorCode::kDuplicateKey ||
                                code == ErrorCode::kInvalidState;
    if (!is_about_names || !error.reason().empty()) throw;
    throw Error(error).Because("AdministrationFailed");
  }
}

}  // namespace nexus::service
