#include <fmt/format.h>

#include "client/cli/commands/account_text.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

// A token as text, which its record points into.
struct TokenRow {
  explicit TokenRow(const v1::Token& token)
      : token(token),
        role(RoleName(token.role())),
        created(FormatUnixTime(token.created_unix_seconds())),
        expires(FormatUnixTime(token.expires_unix_seconds())) {}

  Record record() const {
    return {{"id", token.id()},   {"user", token.user()}, {"role", role},
            {"created", created}, {"expires", expires},   {"description", token.description()}};
  }

  const v1::Token& token;
  std::string role;
  std::string created;
  std::string expires;
};

void RunTokenCreate(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  v1::CreateTokenRequest request;
  request.set_user(arguments.Last("USER").value_or(""));
  request.set_role(RoleOf(arguments));
  request.set_description(arguments.Last("--description").value_or(""));
  if (const auto lifetime = arguments.Duration("--lifetime")) {
    request.set_lifetime_seconds(std::chrono::ceil<std::chrono::seconds>(*lifetime).count());
  }
  const v1::CreateTokenResponse response = invocation.client().CreateToken(request);
  const TokenRow row(response.token());
  Record record = row.record();
  record.push_back({"secret", response.secret()});
  invocation.printer().Print(record, response.secret());
  if (invocation.printer().format() == OutputFormat::kTable) {
    Note(fmt::format("Created token {}, with the role {}. Its secret cannot be shown again.",
                     response.token().id(), row.role));
  }
}

void RunTokenList(Invocation& invocation) {
  v1::ListTokensRequest request;
  request.set_user(invocation.arguments().Last("USER").value_or(""));
  const v1::ListTokensResponse response = invocation.client().ListTokens(request);
  Printer& printer = invocation.printer();
  printer.BeginRows(TokenRow(v1::Token::default_instance()).record());
  for (const v1::Token& token : response.tokens()) printer.AddRow(TokenRow(token).record());
  printer.EndRows();
}

void RunRevoke(Invocation& invocation) {
  v1::RevokeTokenRequest request;
  request.set_id(*invocation.arguments().Last("ID"));
  invocation.client().RevokeToken(request);
  invocation.printer().Print({{"id", request.id()}},
                             fmt::format("Revoked token {}.", request.id()));
}

}  // namespace

Command TokenCommand() {
  const Command create = {
      .name = "create",
      .summary = "Create an API token, and print its secret",
      .options = {{.name = "USER", .help = "Whose it is (default: yours)"},
                  RoleOption("At most the user's role, which is the default", /*required=*/false),
                  {"--lifetime", "TIME", "Such as 12h or 90d (default: it never expires)"},
                  {"--description", "TEXT", "What it is for"}},
      .examples = {"(umask 077; nexus --user admin token create app --lifetime 90d > app.token)"},
      .run = RunTokenCreate};
  const Command list = {.name = "list",
                        .summary = "List the API tokens",
                        .options = {{.name = "USER", .help = "Only this user's"}},
                        .examples = {"nexus --user admin token list"},
                        .run = RunTokenList};
  const Command revoke = {
      .name = "revoke",
      .summary = "Delete an API token, and end its calls",
      .options = {{.name = "ID", .help = "The token's id, from `token list`", .required = true}},
      .examples = {"nexus --user admin token revoke 3f9c2b7e5a10d846"},
      .run = RunRevoke};
  return {.name = "token",
          .summary = "Create, list or revoke API tokens",
          .examples = {create.examples[0], list.examples[0]},
          .subcommands = {create, list, revoke}};
}

}  // namespace nexus::cli
