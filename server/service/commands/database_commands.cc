// The commands for databases and their aliases.
#include <absl/strings/ascii.h>

#include <algorithm>

#include "base/error.h"
#include "base/text/printable.h"
#include "cypher/procedures/option_map.h"
#include "server/service/access/account_changes.h"
#include "server/service/commands/command.h"

namespace nexus::service {
namespace {

constexpr size_t kMaxDatabaseNameBytes = 63;
constexpr const char* kCloneOf = "cloneOf";

const cypher::Datum& OptionsOf(const PreparedCommand& command) {
  const cypher::Datum& options = command[PreparedCommand::Operand::kOptions];
  if (options.is_null() || options.is(cypher::Kind::kMap)) return options;
  throw Error(ErrorCode::kInvalidArgument, "OPTIONS must be a MAP, not {}.",
              KindName(options.kind()));
}

void ReadQuotas(cypher::OptionMap& options, Quotas& quotas) {
  for (const auto& [name, quota] : kQuotaOptions) {
    const cypher::Datum* value = options.ReadEvenIfNull(name);
    if (value == nullptr) continue;
    const bool is_size = quota != &Quotas::max_queries;
    (quotas.*quota).reset();
    if (value->is_null()) continue;
    try {
      const std::string text = value->is(cypher::Kind::kInteger)  ? std::to_string(value->integer())
                               : value->is(cypher::Kind::kString) ? std::string(value->string())
                                                                  : "";
      quotas.*quota =
          is_size ? config::ParseSize(text, "0", "64TiB") : config::ParseCount(text, 0, 1'000'000);
    } catch (const Error&) {
      throw options.Invalid(name,
                            is_size ? "a number of bytes, or a size such as '1GiB'"
                                    : "a whole number up to 1,000,000",
                            *value);
    }
  }
}

void RefuseIfBuiltIn(const DatabaseRecord& record, std::string_view participle) {
  if (!SystemCatalog::Initial().databases.contains(record.name)) return;
  throw Error(ErrorCode::kInvalidState, "The database {} cannot be {}, as every server has it.",
              Quoted(record.name), participle);
}

void RequireFreeDatabaseName(const SystemCatalog& catalog, const std::string& name) {
  if (catalog.FindDatabase(name) == nullptr) return;
  throw Error(ErrorCode::kDuplicateKey, "{} {} already exists.",
              catalog.aliases.contains(name) ? "The alias" : "The database", Quoted(name))
      .Because("ExistingDatabaseFound");
}

// A later database of that name must not inherit them.
void RevokeAllOn(const std::string& database, SystemCatalog& catalog) {
  for (auto& [name, role] : catalog.roles) role.by_database.erase(database);
}

uint64_t CreateDatabase(const PreparedCommand& command, const std::string& given,
                        const config::Settings& settings, SystemCatalog& catalog) {
  DatabaseRecord record{CheckedDatabaseName(given), command.uuid, WallNow()};
  cypher::OptionMap options("CREATE DATABASE", OptionsOf(command));
  options.ReadText(kCloneOf);
  ReadQuotas(options, record.quotas);
  options.Finish();
  if (command.is_conditional && catalog.FindDatabase(record.name) != nullptr) return 0;
  if (const DatabaseRecord* old = FindIn(catalog.databases, record.name);
      old != nullptr && command.replaces) {
    RefuseIfBuiltIn(*old, "replaced");
    RevokeAllOn(record.name, catalog);
    catalog.databases.erase(record.name);
  }
  RequireFreeDatabaseName(catalog, record.name);
  if (catalog.databases.size() - SystemCatalog::Initial().databases.size() >=
      settings.max_databases) {
    throw Error(ErrorCode::kLimitExceeded, "The server has reached max_databases ({}).",
                settings.max_databases);
  }
  catalog.databases[record.name] = record;
  return 1;
}

uint64_t DropDatabase(const PreparedCommand& command, const DatabaseRecord& record,
                      SystemCatalog& catalog) {
  RefuseIfBuiltIn(record, "dropped");
  const std::string name = record.name;
  const uint64_t aliases = std::erase_if(catalog.aliases, [&](const auto& alias) {
    if (alias.second != name || command.cascades) return alias.second == name;
    throw Error(ErrorCode::kInvalidState,
                "The database {} has the alias {}. Drop that first, or add CASCADE ALIASES.",
                Quoted(name), Quoted(alias.first));
  });
  RevokeAllOn(name, catalog);
  catalog.databases.erase(name);
  return 1 + aliases;
}

}  // namespace

std::string CheckedDatabaseName(std::string_view name) {
  const auto is_allowed = [](char letter) {
    return absl::ascii_isalnum(letter) || std::string_view("._-").find(letter) != std::string::npos;
  };
  if (name.empty() || name.size() > kMaxDatabaseNameBytes || !absl::ascii_isalnum(name.front()) ||
      !std::ranges::all_of(name, is_allowed)) {
    throw Error(ErrorCode::kInvalidArgument,
                "{} cannot name a database. Use 1 to {} ASCII letters, digits and ._-, starting "
                "with a letter or digit.",
                QuotedExcerpt(name), kMaxDatabaseNameBytes);
  }
  return absl::AsciiStrToLower(std::string(name));
}

Error NoSuchDatabase(std::string_view name) {
  return Error(ErrorCode::kNotFound,
               "The database {} does not exist. SHOW DATABASES lists those that do.",
               QuotedExcerpt(name))
      .Because("DatabaseNotFound");
}

const DatabaseRecord& RequireDatabase(const SystemCatalog& catalog, std::string_view name) {
  const DatabaseRecord* record = catalog.FindDatabase(name);
  if (record == nullptr) throw NoSuchDatabase(name);
  return *record;
}

std::optional<std::string> CloneSourceOf(const PreparedCommand& command) {
  const std::optional<std::string_view> source =
      cypher::OptionMap("CREATE DATABASE", OptionsOf(command)).ReadText(kCloneOf);
  if (source && CheckedDatabaseName(*source) == kSystemDatabase) {
    throw Error(ErrorCode::kInvalidArgument, "The database system cannot be cloned.");
  }
  return source ? std::optional<std::string>(*source) : std::nullopt;
}

uint64_t ApplyToDatabases(const PreparedCommand& command, const config::Settings& settings,
                          SystemCatalog& catalog) {
  using enum PreparedCommand::Verb;
  const std::string name = command.Text(PreparedCommand::Operand::kName);
  if (command.verb == kCreateDatabase) return CreateDatabase(command, name, settings, catalog);
  if (command.is_conditional && catalog.FindDatabase(name) == nullptr) return 0;
  DatabaseRecord& record = catalog.databases.at(RequireDatabase(catalog, name).name);
  if (command.verb == kDropDatabase) {
    if (!catalog.aliases.contains(absl::AsciiStrToLower(name)))
      return DropDatabase(command, record, catalog);
    throw Error(ErrorCode::kInvalidState,
                "{} is an alias. Use DROP ALIAS, or drop {} by its own name.", Quoted(name),
                Quoted(record.name));
  }

  if (record.name == kSystemDatabase) RefuseIfBuiltIn(record, "stopped or altered");
  const DatabaseRecord before = record;
  if (command.verb != kAlterDatabase) record.is_stopped = command.verb == kStopDatabase;
  record.is_read_only = command.is_read_only.value_or(record.is_read_only);
  cypher::OptionMap options("ALTER DATABASE", OptionsOf(command));
  ReadQuotas(options, record.quotas);
  options.Finish();
  return record == before ? 0 : 1;
}

uint64_t ApplyToAliases(const PreparedCommand& command, SystemCatalog& catalog) {
  using enum PreparedCommand::Verb;
  const std::string name = CheckedDatabaseName(command.Text(PreparedCommand::Operand::kName));
  if (command.verb == kCreateAlias) {
    if (command.is_conditional && catalog.FindDatabase(name) != nullptr) return 0;
    if (command.replaces) catalog.aliases.erase(name);
    RequireFreeDatabaseName(catalog, name);
    RequireRoom(catalog.aliases.size(), "aliases");
  } else if (!catalog.aliases.contains(name)) {
    if (command.is_conditional) return 0;
    throw Error(ErrorCode::kNotFound, "The alias {} does not exist.", Quoted(name))
        .Because("DatabaseNotFound");
  }
  if (command.verb == kDropAlias) return catalog.aliases.erase(name);
  const std::string target =
      RequireDatabase(catalog, command.Text(PreparedCommand::Operand::kOtherName)).name;
  if (target == kSystemDatabase)
    throw Error(ErrorCode::kInvalidArgument, "The database system can have no alias.");
  catalog.aliases[name] = target;
  return 1;
}

}  // namespace nexus::service
