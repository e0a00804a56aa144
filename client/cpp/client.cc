#include "client/cpp/client.h"

#include <google/protobuf/wrappers.pb.h>

#include "client/cpp/call.h"

namespace nexus::client {

Client::Client(const Options& options)
    : connection_(Connect(options)),
      bounds_{.timeout = options.timeout, .database = options.database} {}

Client Client::WithTimeout(Timeout timeout) const {
  Client copy = *this;
  copy.bounds_.timeout = timeout;
  return copy;
}

Client Client::WithStopToken(std::stop_token stop) const {
  Client copy = *this;
  copy.bounds_.stop = std::move(stop);
  return copy;
}

Client Client::WithDatabase(std::string name) const {
  Client copy = *this;
  copy.bounds_.database = std::move(name);
  return copy;
}

Transaction Client::BeginRead() {
  return {StartCall("/nexus.v1.GraphService/Transact"), v1::ACCESS_MODE_READ};
}

Transaction Client::BeginWrite() { return BeginWrite(v1::CONCURRENCY_UNSPECIFIED); }

Transaction Client::BeginWrite(v1::Concurrency concurrency) {
  return {StartCall("/nexus.v1.GraphService/Transact"), v1::ACCESS_MODE_WRITE, concurrency};
}

uint64_t Client::RunTransaction(const std::function<void(Transaction&)>& work) {
  constexpr int kConcurrentAttempts = 2;
  for (int attempt = 0;; ++attempt) {
    const bool is_last = attempt == kConcurrentAttempts;
    Transaction transaction =
        BeginWrite(is_last ? v1::CONCURRENCY_EXCLUSIVE : v1::CONCURRENCY_CONCURRENT);
    work(transaction);
    try {
      return transaction.Commit();
    } catch (const Error& error) {
      if (is_last || error.code() != v1::ERROR_CODE_TRANSACTION_CONFLICT) throw;
    }
  }
}

Pipeline Client::OpenPipeline(Pipeline::Handler handler, const PipelineOptions& options) {
  return {StartCall("/nexus.v1.GraphService/Pipeline"), std::move(handler), options};
}

ImportStream Client::BeginImport(const v1::ImportBegin& begin, ImportStream::SkipHandler on_skip) {
  return {StartCall("/nexus.v1.GraphService/Import"), begin, std::move(on_skip)};
}

template <typename Response>
Response Client::Ask(const char* path, const Message& request) {
  Response response;
  CallUnary(*connection_, path, bounds_, request, response);
  return response;
}

RecordLoad Client::BeginRecordLoad(std::string table) {
  return {StartCall("/nexus.v1.RecordService/LoadRecords"), std::move(table)};
}

void Client::Watch(const v1::WatchRequest& request,
                   const std::function<bool(const v1::WatchResponse&)>& on_part) {
  const ResponseReader read = Open({.path = "/nexus.v1.FeedService/Watch"}, request);
  for (v1::WatchResponse part; read(part) && on_part(part);) {
  }
}

void Client::Subscribe(const v1::SubscribeRequest& request,
                       const std::function<bool(const v1::SubscribeResponse&)>& on_part) {
  const ResponseReader read = Open({.path = "/nexus.v1.FeedService/Subscribe"}, request);
  for (v1::SubscribeResponse part; read(part) && on_part(part);) {
  }
}

// These two have the wire form of grpc.health.v1's messages, whose generated classes would clash
// with those of an application that has them.
bool Client::IsServing() {
  constexpr int kServing = 1;
  const google::protobuf::StringValue whole_server;
  google::protobuf::Int32Value status;
  CallAnonymously(*connection_, "/grpc.health.v1.Health/Check", bounds_, whole_server, status);
  return status.value() == kServing;
}

void Client::Ping() { Ask<v1::PingResponse>("/nexus.v1.AdminService/Ping", v1::PingRequest()); }

v1::GetStatusResponse Client::GetStatus() {
  return Ask<v1::GetStatusResponse>("/nexus.v1.AdminService/GetStatus", v1::GetStatusRequest());
}

v1::CheckpointResponse Client::Checkpoint() {
  return Ask<v1::CheckpointResponse>("/nexus.v1.AdminService/Checkpoint", v1::CheckpointRequest());
}

v1::InspectResponse Client::Inspect(const v1::InspectRequest& request) {
  return Ask<v1::InspectResponse>("/nexus.v1.AdminService/Inspect", request);
}

v1::ListRequestsResponse Client::ListRequests() {
  return Ask<v1::ListRequestsResponse>("/nexus.v1.AdminService/ListRequests",
                                       v1::ListRequestsRequest());
}

v1::CancelRequestResponse Client::CancelRequest(const v1::CancelRequestRequest& request) {
  return Ask<v1::CancelRequestResponse>("/nexus.v1.AdminService/CancelRequest", request);
}

v1::BackupPoint Client::Backup(const v1::BackupRequest& request,
                               const std::function<void(const v1::BackupResponse&)>& on_part) {
  const ResponseReader read = Open({.path = "/nexus.v1.MaintenanceService/Backup"}, request);
  v1::BackupPoint end;
  for (v1::BackupResponse part; read(part); on_part(part)) {
    if (part.has_end()) end = part.end();
  }
  return end;
}

v1::RestoreResponse Client::Restore(
    const v1::RestoreRequest::Begin& begin,
    const std::function<bool(v1::RestoreRequest::Part&)>& next_part) {
  const std::unique_ptr<Call> call = StartCall("/nexus.v1.MaintenanceService/Restore");
  v1::RestoreRequest request;
  *request.mutable_begin() = begin;
  do {
    call->Send(request);
    request.Clear();
  } while (next_part(*request.mutable_part()));
  request.mutable_commit();
  call->Send(request);
  call->EndRequests();
  v1::RestoreResponse response;
  call->ReceiveExpected(response);
  return response;
}

v1::VerifyResponse Client::Verify() {
  return Ask<v1::VerifyResponse>("/nexus.v1.MaintenanceService/Verify", v1::VerifyRequest());
}

v1::CompactResponse Client::Compact() {
  return Ask<v1::CompactResponse>("/nexus.v1.MaintenanceService/Compact", v1::CompactRequest());
}

void Client::RebuildIndexes() {
  Ask<v1::RebuildIndexesResponse>("/nexus.v1.MaintenanceService/RebuildIndexes",
                                  v1::RebuildIndexesRequest());
}

v1::RotateKeyResponse Client::RotateKey() {
  return Ask<v1::RotateKeyResponse>("/nexus.v1.MaintenanceService/RotateKey",
                                    v1::RotateKeyRequest());
}

void Client::ListCodeFiles(const v1::ListCodeFilesRequest& request,
                           const std::function<void(const v1::ListCodeFilesResponse&)>& on_part) {
  const ResponseReader read = Open({.path = "/nexus.v1.CodeService/ListCodeFiles"}, request);
  for (v1::ListCodeFilesResponse part; read(part);) on_part(part);
}

void Client::SearchCode(const v1::SearchCodeRequest& request,
                        const std::function<void(const v1::SearchCodeResponse&)>& on_part) {
  const ResponseReader read = Open({.path = "/nexus.v1.CodeService/SearchCode"}, request);
  for (v1::SearchCodeResponse part; read(part);) on_part(part);
}

v1::UpdateCodeResponse Client::UpdateCode(const v1::UpdateCodeRequest& request) {
  return Ask<v1::UpdateCodeResponse>("/nexus.v1.CodeService/UpdateCode", request);
}

v1::GetCodeStatsResponse Client::GetCodeStats(const v1::GetCodeStatsRequest& request) {
  return Ask<v1::GetCodeStatsResponse>("/nexus.v1.CodeService/GetCodeStats", request);
}

v1::DropCodeResponse Client::DropCode(const v1::DropCodeRequest& request) {
  return Ask<v1::DropCodeResponse>("/nexus.v1.CodeService/DropCode", request);
}

void Client::Logout() { EndSession(*connection_, bounds_); }

v1::GetCallerResponse Client::GetCaller() {
  return Ask<v1::GetCallerResponse>("/nexus.v1.AccessService/GetCaller", v1::GetCallerRequest());
}

v1::ChangePasswordResponse Client::ChangePassword(const v1::ChangePasswordRequest& request) {
  return Ask<v1::ChangePasswordResponse>("/nexus.v1.AccessService/ChangePassword", request);
}

v1::CreateUserResponse Client::CreateUser(const v1::CreateUserRequest& request) {
  return Ask<v1::CreateUserResponse>("/nexus.v1.AccessService/CreateUser", request);
}

v1::UpdateUserResponse Client::UpdateUser(const v1::UpdateUserRequest& request) {
  return Ask<v1::UpdateUserResponse>("/nexus.v1.AccessService/UpdateUser", request);
}

v1::DeleteUserResponse Client::DeleteUser(const v1::DeleteUserRequest& request) {
  return Ask<v1::DeleteUserResponse>("/nexus.v1.AccessService/DeleteUser", request);
}

v1::ListUsersResponse Client::ListUsers() {
  return Ask<v1::ListUsersResponse>("/nexus.v1.AccessService/ListUsers", v1::ListUsersRequest());
}

v1::CreateTokenResponse Client::CreateToken(const v1::CreateTokenRequest& request) {
  return Ask<v1::CreateTokenResponse>("/nexus.v1.AccessService/CreateToken", request);
}

v1::RevokeTokenResponse Client::RevokeToken(const v1::RevokeTokenRequest& request) {
  return Ask<v1::RevokeTokenResponse>("/nexus.v1.AccessService/RevokeToken", request);
}

v1::ListTokensResponse Client::ListTokens(const v1::ListTokensRequest& request) {
  return Ask<v1::ListTokensResponse>("/nexus.v1.AccessService/ListTokens", request);
}

void Client::Run(Method method, const Message& request, Message& response) {
  CallUnary(*connection_, method.path, bounds_, request, response);
}

ResponseReader Client::Open(Method method, const Message& request) {
  const std::shared_ptr<Call> call = StartCall(method.path);
  call->Send(request);
  call->EndRequests();
  return [call](Message& response) { return call->Receive(response); };
}

std::unique_ptr<Call> Client::StartCall(const char* path) const {
  return std::make_unique<Call>(connection_, path, bounds_);
}

}  // namespace nexus::client
