#include "server/grpc/methods/access.h"

namespace nexus::rpc {
namespace {

using Edit = service::AccessControl::Edit;
using service::SystemCatalog;

constexpr v1::Role EncodeRole(service::Role role) { return static_cast<v1::Role>(role); }
static_assert(EncodeRole(service::Role::kReader) == v1::ROLE_READER);
static_assert(EncodeRole(service::Role::kWriter) == v1::ROLE_WRITER);
static_assert(EncodeRole(service::Role::kAdmin) == v1::ROLE_ADMIN &&
              v1::Role_MAX == v1::ROLE_ADMIN);

std::optional<service::Role> DecodeRole(v1::Role role) {
  if (!v1::Role_IsValid(role)) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not a role.", Raw(role));
  }
  return role == v1::ROLE_UNSPECIFIED ? std::nullopt
                                      : std::optional(static_cast<service::Role>(role));
}

uint64_t EncodeTime(service::WallTime time) { return time.time_since_epoch().count(); }

void Encode(const service::User& user, v1::User& encoded) {
  encoded.set_name(user.name);
  encoded.set_role(EncodeRole(user.role()));
  for (const std::string& role : user.roles) encoded.add_roles(role);
  encoded.set_created_unix_seconds(EncodeTime(user.created));
}

void Encode(const service::Token& token, v1::Token& encoded) {
  encoded.set_id(token.id);
  encoded.set_user(token.user);
  encoded.set_role(EncodeRole(token.role));
  encoded.set_description(token.description);
  encoded.set_created_unix_seconds(EncodeTime(token.created));
  if (token.expires) encoded.set_expires_unix_seconds(EncodeTime(*token.expires));
}

std::string Subject(std::string_view user, std::optional<service::Role> role = std::nullopt) {
  return "user " + Quoted(user) + (role ? fmt::format(", role {}", service::NameOf(*role)) : "");
}

}  // namespace

Task<> Login(Server& server, Request& request, const v1::LoginRequest& message,
             v1::LoginResponse& response) {
  const service::Session session =
      co_await server.access().Login(request, message.user(), message.password());
  response.set_session_token(session.token);
  response.set_lifetime_seconds(session.lifetime.count());
  response.set_role(EncodeRole(session.role));
}

Task<> Logout(Server& server, Request& request, const v1::LogoutRequest&, v1::LogoutResponse&) {
  server.access().Logout(request);
  co_return;
}

Task<> GetCaller(Server&, Request& request, const v1::GetCallerRequest&,
                 v1::GetCallerResponse& response) {
  response.set_user(request.caller().user);
  response.set_role(EncodeRole(request.caller().role));
  response.set_token_id(request.caller().token_id);
  co_return;
}

Task<> ChangePassword(Server& server, Request& request, const v1::ChangePasswordRequest& message,
                      v1::ChangePasswordResponse&) {
  return server.access().ChangePassword(request, message.current_password(),
                                        message.new_password());
}

Task<> CreateUser(Server& server, Request& request, const v1::CreateUserRequest& message,
                  v1::CreateUserResponse& response) {
  const std::optional<service::Role> role = DecodeRole(message.role());
  request.set_audit_subject(Subject(message.name(), role));
  service::CheckUserName(message.name());
  if (!role) throw Error(ErrorCode::kInvalidArgument, "A new user needs a role.");
  const std::string hash = co_await server.access().Hash(request, message.password());
  const Edit create = [&](SystemCatalog& catalog) {
    Encode(service::CreateUser(catalog, message.name(), *role, hash), *response.mutable_user());
  };
  co_await server.access().Change(request, create);
}

Task<> UpdateUser(Server& server, Request& request, const v1::UpdateUserRequest& message,
                  v1::UpdateUserResponse& response) {
  const std::optional<service::Role> role = DecodeRole(message.role());
  request.set_audit_subject(Subject(message.name(), role) +
                            (message.has_password() ? ", new password" : ""));
  if (!role && !message.has_password()) {
    throw Error(ErrorCode::kInvalidArgument, "The request has neither a role nor a password.");
  }
  std::optional<std::string> hash;
  if (message.has_password()) hash = co_await server.access().Hash(request, message.password());
  const Edit update = [&](SystemCatalog& catalog) {
    service::User& user = service::RequireUser(catalog, message.name());
    if (role) user.set_role(*role);
    if (hash) user.password_hash = *hash;
    Encode(user, *response.mutable_user());
  };
  co_await server.access().Change(request, update);
}

Task<> DeleteUser(Server& server, Request& request, const v1::DeleteUserRequest& message,
                  v1::DeleteUserResponse&) {
  request.set_audit_subject(Subject(message.name()));
  const Edit remove = [&](SystemCatalog& catalog) { service::DeleteUser(catalog, message.name()); };
  co_await server.access().Change(request, remove);
}

Task<> ListUsers(Server& server, Request& request, const v1::ListUsersRequest&,
                 v1::ListUsersResponse& response) {
  co_await request.Yield();
  const std::shared_ptr<const service::SystemCatalog> catalog = server.access().catalog();
  for (const auto& [name, user] : catalog->users) Encode(user, *response.add_users());
}

Task<> CreateToken(Server& server, Request& request, const v1::CreateTokenRequest& message,
                   v1::CreateTokenResponse& response) {
  const service::TokenOrder order{message.user().empty() ? request.caller().user : message.user(),
                                  DecodeRole(message.role()), message.description(),
                                  message.lifetime_seconds()};
  request.set_audit_subject(Subject(order.user, order.role));
  const Edit create = [&](SystemCatalog& catalog) {
    const service::Token token = service::CreateToken(catalog, order, *response.mutable_secret());
    Encode(token, *response.mutable_token());
    request.set_audit_subject(
        fmt::format("token {}, {}", token.id, Subject(token.user, token.role)));
  };
  co_await server.access().Change(request, create);
}

Task<> RevokeToken(Server& server, Request& request, const v1::RevokeTokenRequest& message,
                   v1::RevokeTokenResponse&) {
  const Edit revoke = [&](SystemCatalog& catalog) {
    service::RevokeToken(catalog, message.id());
    request.set_audit_subject("token " + message.id());  // Only now is it known to be no secret.
  };
  co_await server.access().Change(request, revoke);
}

Task<> ListTokens(Server& server, Request& request, const v1::ListTokensRequest& message,
                  v1::ListTokensResponse& response) {
  co_await request.Yield();
  const std::shared_ptr<const service::SystemCatalog> catalog = server.access().catalog();
  if (!message.user().empty()) service::RequireUser(*catalog, message.user());
  for (const auto& [id, token] : catalog->tokens) {
    if (message.user().empty() || token.user == message.user()) {
      Encode(token, *response.add_tokens());
    }
  }
}

}  // namespace nexus::rpc
