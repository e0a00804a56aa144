#include "server/service/access/accounts.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include "base/error.h"
#include "server/service/access/session_ledger.h"

namespace nexus::service {
namespace {

constexpr std::string_view kUserPrefix = "access.user/";
constexpr std::string_view kTokenDefinitionPrefix = "access.token/";

std::string DefinitionName(const User& user) { return std::string(kUserPrefix) + user.name; }
std::string DefinitionName(const Token& token) {
  return std::string(kTokenDefinitionPrefix) + token.id;
}

// The `key=value` lines of one definition.
class Fields {
 public:
  Fields(std::string_view name, const std::string& text) : name_(name) {
    for (const absl::string_view line : absl::StrSplit(text, '\n')) {
      const std::pair<std::string, std::string> field =
          absl::StrSplit(line, absl::MaxSplits('=', 1));
      values_.insert(field);
    }
  }

  bool Has(const std::string& key) const { return values_.contains(key); }

  const std::string& Text(const std::string& key) const {
    if (!Has(key)) Refuse(key);
    return values_.at(key);
  }

  WallTime Time(const std::string& key) const {
    int64_t seconds = 0;
    if (!absl::SimpleAtoi(Text(key), &seconds)) Refuse(key);
    return WallTime(std::chrono::seconds(seconds));
  }

  Role role() const {
    const std::optional<Role> role = RoleNamed(Text("role"));
    if (!role) Refuse("role");
    return *role;
  }

 private:
  [[noreturn]] void Refuse(std::string_view key) const {
    throw Error(ErrorCode::kDataDamaged, "The definition {} in catalog.mdb has no valid {}.",
                Quoted(name_), key);
  }

  std::string_view name_;
  std::map<std::string, std::string> values_;
};

template <typename Map>
const typename Map::mapped_type* Find(const Map& map, std::string_view key) {
  const auto found = map.find(key);
  return found == map.end() ? nullptr : &found->second;
}

}  // namespace

Accounts Accounts::Load(const GraphView& view) {
  Accounts accounts{.epoch = view.epoch()};
  for (const auto& [name, text] : view.definitions()) {
    if (name.starts_with(kUserPrefix)) {
      const Fields fields(name, text);
      const std::string user = name.substr(kUserPrefix.size());
      accounts.users[user] = {user, fields.role(), fields.Text("password_hash"),
                              fields.Time("created")};
    } else if (name.starts_with(kTokenDefinitionPrefix)) {
      const Fields fields(name, text);
      const std::string id = name.substr(kTokenDefinitionPrefix.size());
      accounts.tokens[id] = {
          .id = id,
          .user = fields.Text("user"),
          .role = fields.role(),
          .secret_hash = fields.Text("secret_hash"),
          .description = fields.Text("description"),
          .created = fields.Time("created"),
          .expires = fields.Has("expires") ? std::optional(fields.Time("expires")) : std::nullopt};
    }
  }
  return accounts;
}

const User* Accounts::FindUser(std::string_view name) const { return Find(users, name); }

const Token* Accounts::FindToken(std::string_view id) const { return Find(tokens, id); }

std::optional<Role> Accounts::RoleOf(const Caller& caller) const {
  const User* user = FindUser(caller.user);
  switch (caller.proof) {
    case Caller::Proof::kNone:
      return Role::kAnyone;
    case Caller::Proof::kServerIsOpen:
      if (users.empty()) return Role::kAdmin;
      break;
    case Caller::Proof::kSession:
      if (sessions != nullptr && sessions->HasEnded(caller.user, caller.session_number)) break;
      if (user != nullptr && user->password_hash == caller.password_hash) return user->role;
      break;
    case Caller::Proof::kToken:
      if (const Token* token = FindToken(caller.token_id);
          user != nullptr && token != nullptr && WallNow() < caller.token_expires) {
        return std::min(user->role, token->role);
      }
      break;
  }
  return std::nullopt;
}

void Store(const User& user, WriteTransaction& transaction) {
  transaction.SetDefinition(
      DefinitionName(user),
      fmt::format("role={}\npassword_hash={}\ncreated={}\n", NameOf(user.role), user.password_hash,
                  user.created.time_since_epoch().count()));
}

void Store(const Token& token, WriteTransaction& transaction) {
  std::string text = fmt::format("user={}\nrole={}\nsecret_hash={}\ndescription={}\ncreated={}\n",
                                 token.user, NameOf(token.role), token.secret_hash,
                                 token.description, token.created.time_since_epoch().count());
  if (token.expires) text += fmt::format("expires={}\n", token.expires->time_since_epoch().count());
  transaction.SetDefinition(DefinitionName(token), text);
}

void Erase(const User& user, WriteTransaction& transaction) {
  transaction.SetDefinition(DefinitionName(user), std::nullopt);
}

void Erase(const Token& token, WriteTransaction& transaction) {
  transaction.SetDefinition(DefinitionName(token), std::nullopt);
}

}  // namespace nexus::service
