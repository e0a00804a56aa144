#include "base/error.h"
#include "server/service/access/account_changes.h"
#include "server/service/commands/command.h"

namespace nexus::service {
namespace {

void SetAttributes(const PreparedCommand& command, User& user) {
  using enum PreparedCommand::Operand;
  if (command.Has(kPassword)) user.password_hash = command.password_hash;
  if (command.removes_home) user.home.clear();
  if (command.Has(kOtherName)) user.home = CheckedDatabaseName(command.Text(kOtherName));
  user.is_suspended = command.is_suspended.value_or(user.is_suspended);
  user.must_change_password = command.must_change_password.value_or(user.must_change_password);
}

void RenameUser(const std::string& name, const std::string& new_name, SystemCatalog& catalog) {
  User user = RequireUser(catalog, name);
  user.name = new_name;
  CreateUser(catalog, new_name, Role::kAnyone, "") = std::move(user);
  catalog.users.erase(name);
  for (auto& [id, token] : catalog.tokens) {
    if (token.user == name) token.user = new_name;
  }
}

}  // namespace

uint64_t ApplyToUsers(const PreparedCommand& command, const Caller& caller,
                      SystemCatalog& catalog) {
  using enum PreparedCommand::Verb;
  if (command.verb == kChangeOwnPassword) {
    ChangeOwnPassword(RequireUser(catalog, caller.user), command.old_password_hash,
                      command.password_hash);
    return 1;
  }
  const std::string name = command.Text(PreparedCommand::Operand::kName);
  const bool exists = catalog.users.contains(name);
  if (command.is_conditional && exists == (command.verb == kCreateUser)) return 0;
  if (command.verb == kDropUser || (command.replaces && exists)) DeleteUser(catalog, name);
  if (command.verb == kCreateUser)
    SetAttributes(command, CreateUser(catalog, name, Role::kAnyone, ""));
  if (command.verb == kAlterUser) SetAttributes(command, RequireUser(catalog, name));
  if (command.verb == kRenameUser)
    RenameUser(name, command.Text(PreparedCommand::Operand::kOtherName), catalog);
  return 1;
}

}  // namespace nexus::service
