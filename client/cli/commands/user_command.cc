#include <fmt/format.h>

#include "base/bad_input.h"
#include "client/cli/commands/account_text.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/secret_input.h"

namespace nexus::cli {
namespace {

constexpr const char* kNewPasswordFile = "--new-password-file";
constexpr const char* kOldPasswordFile = "--old-password-file";

// A user as text, which its record points into.
struct UserRow {
  explicit UserRow(const v1::User& user)
      : name(user.name()),
        role(RoleName(user.role())),
        created(FormatUnixTime(user.created_unix_seconds())) {}

  Record record() const { return {{"name", name}, {"role", role}, {"created", created}}; }

  std::string name;
  std::string role;
  std::string created;
};

std::string NewPasswordOf(const Arguments& arguments) {
  return ReadNewPassword(kNewPasswordFile, arguments.Last(kNewPasswordFile));
}

void RunUserCreate(Invocation& invocation) {
  client::Client& client = invocation.client();
  v1::CreateUserRequest request;
  request.set_name(*invocation.arguments().Last("NAME"));
  request.set_role(RoleOf(invocation.arguments()));
  request.set_password(NewPasswordOf(invocation.arguments()));
  const UserRow user(client.CreateUser(request).user());
  invocation.printer().Print(user.record(),
                             fmt::format("Created the {} {}.", user.role, user.name));
}

void RunUserList(Invocation& invocation) {
  const v1::ListUsersResponse response = invocation.client().ListUsers();
  Printer& printer = invocation.printer();
  printer.BeginRows(UserRow(v1::User()).record());
  for (const v1::User& user : response.users()) printer.AddRow(UserRow(user).record());
  printer.EndRows();
}

void RunUserUpdate(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const bool sets_password = arguments.Flag("--new-password") || arguments.Last(kNewPasswordFile);
  if (!sets_password && !arguments.Last("--role")) {
    throw BadInput("Give --role, --new-password or {}.", kNewPasswordFile);
  }
  client::Client& client = invocation.client();
  v1::UpdateUserRequest request;
  request.set_name(*arguments.Last("NAME"));
  request.set_role(RoleOf(arguments));
  if (sets_password) request.set_password(NewPasswordOf(arguments));
  const UserRow user(client.UpdateUser(request).user());
  invocation.printer().Print(user.record(),
                             fmt::format("Updated the {} {}.", user.role, user.name));
}

void RunUserDelete(Invocation& invocation) {
  v1::DeleteUserRequest request;
  request.set_name(*invocation.arguments().Last("NAME"));
  invocation.client().DeleteUser(request);
  invocation.printer().Print({{"name", request.name()}},
                             fmt::format("Deleted the user {} and its tokens.", request.name()));
}

void RunPassword(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const std::string name = invocation.client().GetCaller().user();
  v1::ChangePasswordRequest request;
  request.set_current_password(
      ReadPassword(kOldPasswordFile, arguments.Last(kOldPasswordFile), "Old password"));
  request.set_new_password(NewPasswordOf(arguments));
  invocation.client().ChangePassword(request);
  invocation.printer().Print({{"name", name}}, fmt::format("Changed the password of {}.", name));
}

void RunWhoami(Invocation& invocation) {
  const v1::GetCallerResponse caller = invocation.client().GetCaller();
  invocation.printer().Print(
      {{"name", caller.user()}, {"role", RoleName(caller.role())}, {"token", caller.token_id()}});
}

}  // namespace

Command UserCommand() {
  const Option name = {.name = "NAME", .help = "The user's name", .required = true};
  const Option new_password = {.name = kNewPasswordFile,
                               .value = "FILE",
                               .help = "The password to set, in the place of asking the terminal",
                               .is_path = true};
  const Command create = {
      .name = "create",
      .summary = "Create a user",
      .options = {name, RoleOption("What it may do", /*required=*/true), new_password},
      .notes = "The first user must be an admin. From then on, every call needs credentials.",
      .examples = {"nexus user create admin --role admin",
                   "nexus --user admin user create app --role writer --new-password-file app.txt"},
      .run = RunUserCreate};
  const Command list = {.name = "list",
                        .summary = "List the users",
                        .examples = {"nexus --user admin user list"},
                        .run = RunUserList};
  const Command update = {.name = "update",
                          .summary = "Set a user's role or password",
                          .options = {name,
                                      RoleOption("Its new role", /*required=*/false),
                                      {"--new-password", "", "Ask the terminal for a new password"},
                                      new_password},
                          .notes = "A new password ends the user's sessions, but not its tokens.",
                          .examples = {"nexus --user admin user update app --role reader"},
                          .run = RunUserUpdate};
  const Command remove = {.name = "delete",
                          .summary = "Delete a user and its tokens",
                          .options = {name},
                          .examples = {"nexus --user admin user delete app"},
                          .run = RunUserDelete};
  const Command password = {
      .name = "password",
      .summary = "Change your own password",
      .options = {{.name = kOldPasswordFile,
                   .value = "FILE",
                   .help = "The present password, in the place of asking the terminal",
                   .is_path = true},
                  new_password},
      .examples = {"nexus --user app user password"},
      .run = RunPassword};
  const Command whoami = {.name = "whoami",
                          .summary = "Show who the server takes you to be",
                          .examples = {"nexus user whoami --token-file app.token"},
                          .run = RunWhoami};
  return {.name = "user",
          .summary = "Create, list, update or delete users",
          .examples = {create.examples[0], list.examples[0]},
          .subcommands = {create, list, update, remove, password, whoami}};
}

}  // namespace nexus::cli
