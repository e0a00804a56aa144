// The answers of the access service. Each fills the empty response.
#pragma once

#include "nexus/v1/access_service.pb.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

Task<> Login(Server& server, Request& request, const v1::LoginRequest& message,
             v1::LoginResponse& response);
Task<> Logout(Server& server, Request& request, const v1::LogoutRequest& message,
              v1::LogoutResponse& response);
Task<> GetCaller(Server& server, Request& request, const v1::GetCallerRequest& message,
                 v1::GetCallerResponse& response);
Task<> ChangePassword(Server& server, Request& request, const v1::ChangePasswordRequest& message,
                      v1::ChangePasswordResponse& response);

Task<> CreateUser(Server& server, Request& request, const v1::CreateUserRequest& message,
                  v1::CreateUserResponse& response);
Task<> UpdateUser(Server& server, Request& request, const v1::UpdateUserRequest& message,
                  v1::UpdateUserResponse& response);
Task<> DeleteUser(Server& server, Request& request, const v1::DeleteUserRequest& message,
                  v1::DeleteUserResponse& response);
Task<> ListUsers(Server& server, Request& request, const v1::ListUsersRequest& message,
                 v1::ListUsersResponse& response);

Task<> CreateToken(Server& server, Request& request, const v1::CreateTokenRequest& message,
                   v1::CreateTokenResponse& response);
Task<> RevokeToken(Server& server, Request& request, const v1::RevokeTokenRequest& message,
                   v1::RevokeTokenResponse& response);
Task<> ListTokens(Server& server, Request& request, const v1::ListTokensRequest& message,
                  v1::ListTokensResponse& response);

}  // namespace nexus::rpc
