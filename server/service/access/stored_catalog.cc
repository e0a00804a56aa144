#include "server/service/access/stored_catalog.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "base/error.h"
#include "base/text/printable.h"
#include "formats/json/reader.h"
#include "formats/json/writer.h"
#include "storage/file/database_folders.h"

namespace nexus::service {
namespace {

using cypher::admin::Privilege;

constexpr std::string_view kUserPrefix = "access.user/";
constexpr std::string_view kStoredTokenPrefix = "access.token/";
constexpr std::string_view kRolePrefix = "access.role/";
constexpr std::string_view kDatabasePrefix = "database/";
constexpr std::string_view kAliasPrefix = "alias/";
constexpr std::string_view kAttachedPrefix = "access.attached/";

// The `key=value` lines of one definition.
class Fields {
 public:
  Fields(std::string_view name, const std::string& text) : name_(name) {
    for (const absl::string_view line : absl::StrSplit(text, '\n')) {
      const std::pair<std::string, std::string> field =
          absl::StrSplit(line, absl::MaxSplits('=', 1));
      values_[field.first].push_back(field.second);
    }
  }

  bool Has(std::string_view key) const { return values_.contains(key); }
  std::span<const std::string> All(std::string_view key) const {
    return Has(key) ? std::span(*FindIn(values_, key)) : std::span<const std::string>();
  }
  const std::string& Text(std::string_view key) const {
    if (!Has(key)) Refuse(key);
    return All(key).front();
  }
  int64_t Number(std::string_view key) const {
    int64_t number = 0;
    if (!absl::SimpleAtoi(Text(key), &number)) Refuse(key);
    return number;
  }
  bool Flag(std::string_view key) const { return Has(key) && Number(key) != 0; }
  WallTime Time(std::string_view key) const { return WallTime(std::chrono::seconds(Number(key))); }
  Role role() const {
    const std::optional<Role> role = RoleNamed(Text("role"));
    if (!role && Text("role") != NameOf(Role::kAnyone)) Refuse("role");
    return role.value_or(Role::kAnyone);
  }

  [[noreturn]] void Refuse(std::string_view key) const {
    throw Error(ErrorCode::kDataDamaged, "The definition {} in catalog.mdb has no valid {}.",
                Quoted(name_), key);
  }

 private:
  std::string_view name_;
  ByName<std::vector<std::string>> values_;
};

int64_t SecondsOf(WallTime time) { return time.time_since_epoch().count(); }

std::string TextOf(const User& user) {
  std::string text = fmt::format(
      "role={}\npassword_hash={}\ncreated={}\nsuspended={:d}\nmust_change_password={:d}\n",
      NameOf(user.role()), user.password_hash, SecondsOf(user.created), user.is_suspended,
      user.must_change_password);
  if (!user.home.empty()) text += fmt::format("home={}\n", user.home);
  for (const std::string& role : user.roles) text += fmt::format("member_of={}\n", role);
  return text;
}

User ReadUser(const std::string& name, const Fields& fields) {
  User user{.name = name,
            .password_hash = fields.Text("password_hash"),
            .created = fields.Time("created"),
            .home = fields.Has("home") ? fields.Text("home") : "",
            .is_suspended = fields.Flag("suspended"),
            .must_change_password = fields.Flag("must_change_password")};
  user.set_role(fields.role());
  for (const std::string& role : fields.All("member_of")) user.roles.insert(role);
  return user;
}

std::string TextOf(const Token& token) {
  std::string text = fmt::format("user={}\nrole={}\nsecret_hash={}\ndescription={}\ncreated={}\n",
                                 token.user, NameOf(token.role), token.secret_hash,
                                 token.description, SecondsOf(token.created));
  if (token.expires) text += fmt::format("expires={}\n", SecondsOf(*token.expires));
  return text;
}

Token ReadStoredToken(const std::string& id, const Fields& fields) {
  return {.id = id,
          .user = fields.Text("user"),
          .role = fields.role(),
          .secret_hash = fields.Text("secret_hash"),
          .description = fields.Text("description"),
          .created = fields.Time("created"),
          .expires = fields.Has("expires") ? std::optional(fields.Time("expires")) : std::nullopt};
}

std::string TextOf(const RolePrivileges& role) {
  const auto or_null = [](const std::optional<std::string>& name) {
    return name ? Value(*name) : Value(Null());
  };
  std::string text;
  for (const auto& [database, privileges] : role.by_database) {
    for (const auto& [written, privilege] : privileges) {
      List parts = {std::string(privilege->action->name),
                    privilege->denies,
                    database,
                    privilege->entity == EntityKind::kRelationship,
                    or_null(privilege->label_or_type),
                    or_null(privilege->key)};
      if (const auto& rule = privilege->rule) {
        parts.insert(parts.end(),
                     {rule->key, std::string(cypher::admin::kTestTexts[Raw(rule->test)]),
                      rule->is_negated, rule->value});
      }
      AppendJson(Value(std::move(parts)), JsonStyle::kTagged, text += "privilege=");
      text += '\n';
    }
  }
  return text;
}

// Throws some std::exception if it is not one.
Privilege ReadPrivilege(std::string_view json) {
  JsonParser parser;
  const List parts = std::get<List>(parser.Parse(json).ToValue());
  const auto text = [&](size_t place) { return std::get<std::string>(parts.at(place)); };
  const auto flag = [&](size_t place) { return std::get<bool>(parts.at(place)); };
  const auto name = [&](size_t place) {
    return parts.at(place).type() == ValueType::kNull ? std::nullopt : std::optional(text(place));
  };
  Privilege privilege{cypher::admin::FindAction(text(0)),
                      flag(1),
                      text(2),
                      flag(3) ? EntityKind::kRelationship : EntityKind::kNode,
                      name(4),
                      name(5)};
  if (privilege.action == nullptr) throw std::out_of_range("action");
  if (parts.size() == 6) return privilege;
  const auto& tests = cypher::admin::kTestTexts;
  const auto* test = std::ranges::find(tests, text(7));
  if (test == tests.end()) throw std::out_of_range("test");
  privilege.rule = {text(6), static_cast<cypher::admin::PropertyRule::Test>(test - tests.begin()),
                    flag(8), parts.at(9)};
  return privilege;
}

RolePrivileges ReadRole(const std::string&, const Fields& fields) {
  RolePrivileges role;
  for (const std::string& json : fields.All("privilege")) {
    try {
      role.Add(ReadPrivilege(json));
    } catch (const std::exception&) {
      fields.Refuse("privilege");
    }
  }
  return role;
}

std::string TextOf(const DatabaseRecord& database) {
  std::string text =
      fmt::format("uuid={}\ncreated={}\nstopped={:d}\nread_only={:d}\n", database.uuid,
                  SecondsOf(database.created), database.is_stopped, database.is_read_only);
  for (const auto& [option, quota] : kQuotaOptions) {
    if (const auto& value = database.quotas.*quota) text += fmt::format("{}={}\n", option, *value);
  }
  return text;
}

DatabaseRecord ReadDatabase(const std::string& name, const Fields& fields) {
  DatabaseRecord database{name, fields.Text("uuid"), fields.Time("created"), fields.Flag("stopped"),
                          fields.Flag("read_only")};
  if (!IsDatabaseUuid(database.uuid)) fields.Refuse("uuid");
  for (const auto& [option, quota] : kQuotaOptions) {
    if (fields.Has(option)) database.quotas.*quota = fields.Number(option);
  }
  return database;
}

std::string TextOf(const std::string& alias_target) {
  return fmt::format("database={}\n", alias_target);
}

std::string ReadAlias(const std::string&, const Fields& fields) { return fields.Text("database"); }

// Calls visit(prefix, member, read) for each part of the catalog.
void ForEachPart(const auto& visit) {
  visit(kUserPrefix, &SystemCatalog::users, ReadUser);
  visit(kStoredTokenPrefix, &SystemCatalog::tokens, ReadStoredToken);
  visit(kRolePrefix, &SystemCatalog::roles, ReadRole);
  visit(kDatabasePrefix, &SystemCatalog::databases, ReadDatabase);
  visit(kAliasPrefix, &SystemCatalog::aliases, ReadAlias);
}

Definitions StartingWith(std::string_view prefix, const Definitions& definitions,
                         size_t dropped_bytes) {
  Definitions found;
  for (auto each = definitions.lower_bound(prefix);
       each != definitions.end() && each->first.starts_with(prefix); ++each) {
    found.emplace(each->first.substr(dropped_bytes), each->second);
  }
  return found;
}

}  // namespace

SystemCatalog LoadCatalog(const Definitions& definitions) {
  SystemCatalog catalog = SystemCatalog::Initial();
  ForEachPart([&](std::string_view prefix, auto part, auto read) {
    for (const auto& [name, text] : definitions) {
      if (!name.starts_with(prefix)) continue;
      const std::string key = name.substr(prefix.size());
      (catalog.*part).insert_or_assign(key, read(key, Fields(name, text)));
    }
  });
  return catalog;
}

void ListChanges(
    const SystemCatalog& before, const SystemCatalog& after,
    absl::FunctionRef<void(const std::string&, const std::optional<std::string>&)> set) {
  ForEachPart([&](std::string_view prefix, auto part, auto) {
    auto old = (before.*part).begin();
    const auto remove_before = [&](const std::string* name) {
      for (; old != (before.*part).end() && (name == nullptr || old->first < *name); ++old) {
        set(std::string(prefix) + old->first, std::nullopt);
      }
    };
    for (const auto& [name, item] : after.*part) {
      remove_before(&name);
      const bool is_known = old != (before.*part).end() && old->first == name;
      if (!is_known || old->second != item) set(std::string(prefix) + name, TextOf(item));
      if (is_known) ++old;
    }
    remove_before(nullptr);
  });
}

Definitions AccountsToAttach(const SystemCatalog& catalog) {
  Definitions attached;
  ListChanges(SystemCatalog::Initial(), catalog,
              [&](const std::string& name, const std::optional<std::string>& text) {
                if (text && name.starts_with(kAccountPrefix))
                  attached[std::string(kAttachedPrefix) + name] = *text;
              });
  return attached;
}

bool HasAccounts(const Definitions& definitions) {
  const auto first = definitions.lower_bound(kAccountPrefix);
  return first != definitions.end() && first->first.starts_with(kAccountPrefix);
}

SystemCatalog AccountsIn(const Definitions& definitions) {
  const Definitions attached = StartingWith(kAttachedPrefix, definitions, kAttachedPrefix.size());
  SystemCatalog accounts =
      LoadCatalog(attached.empty() ? StartingWith(kAccountPrefix, definitions, 0) : attached);
  for (auto& [name, role] : accounts.roles) {
    std::erase_if(role.by_database, [&](const auto& entry) {
      return entry.first != cypher::admin::kEveryDatabase &&
             entry.first != cypher::admin::kHomeDatabase &&
             !accounts.databases.contains(entry.first);
    });
  }
  return accounts;
}

}  // namespace nexus::service
