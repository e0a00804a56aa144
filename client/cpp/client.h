// The C++ client of Nexus. docs/cpp-client.md is its guide.
//
//   nexus::client::Client client("127.0.0.1:7690");
//   const uint64_t id = client.CreateNode({"Language"}, {{"name", "Lisp"}, {"year", 1958}});
//   std::cout << client.GetNode(id).properties().at("name").string_value();
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "client/cpp/graph.h"
#include "client/cpp/import_stream.h"
#include "client/cpp/options.h"
#include "client/cpp/pipeline.h"
#include "client/cpp/record_batch.h"
#include "client/cpp/record_load.h"
#include "client/cpp/transaction.h"
#include "nexus/v1/access_service.pb.h"
#include "nexus/v1/admin_service.pb.h"
#include "nexus/v1/code_service.pb.h"
#include "nexus/v1/feed_service.pb.h"
#include "nexus/v1/maintenance_service.pb.h"

namespace nexus::client {

class Connection;

// Each Graph method is a transaction of its own here. Usable from many threads at once. Copies
// share one connection, which is made at the first call, and what a client returns may outlive it.
class Client final : public Graph {
 public:
  explicit Client(const Options& options = {});
  explicit Client(std::string_view address) : Client(Options{.address = std::string(address)}) {}

  // A copy whose calls have another timeout.
  Client WithTimeout(Timeout timeout) const;
  // A copy whose calls, streams and transactions fail with CANCELLED once a stop is requested, from
  // any thread.
  Client WithStopToken(std::stop_token stop) const;
  // A copy whose calls are for another database. An empty name is the user's home database.
  Client WithDatabase(std::string name) const;
  const std::string& database() const { return bounds_.database; }

  Transaction BeginRead();
  // In the default database, unless the server's concurrent_writes is on, it waits for the one
  // writer and holds it until it ends. Elsewhere it is concurrent, and its commit may throw
  // TRANSACTION_CONFLICT.
  Transaction BeginWrite();
  Transaction BeginWrite(v1::Concurrency concurrency);
  // Calls `work` in a concurrent transaction and commits that, again after each conflict. The third
  // attempt is exclusive, and so the last. Returns the commit's epoch. Other failures are thrown.
  uint64_t RunTransaction(const std::function<void(Transaction&)>& work);

  Pipeline OpenPipeline(Pipeline::Handler handler, const PipelineOptions& options = {});

  // Waits for the writer too.
  ImportStream BeginImport(const v1::ImportBegin& begin = {},
                           ImportStream::SkipHandler on_skip = {});

  RecordLoad BeginRecordLoad(std::string table);

  // Each hands over its responses until the function returns false. A timeout bounds each wait for
  // one, so leave that off, and end a wait with a stop token.
  void Watch(const v1::WatchRequest& request,
             const std::function<bool(const v1::WatchResponse&)>& on_part);
  void Subscribe(const v1::SubscribeRequest& request,
                 const std::function<bool(const v1::SubscribeResponse&)>& on_part);

  // Asks gRPC's health service, with no credentials. False while the server shuts down or
  // cannot accept connections.
  bool IsServing();
  void Ping();
  v1::GetStatusResponse GetStatus();
  v1::CheckpointResponse Checkpoint();
  v1::InspectResponse Inspect(const v1::InspectRequest& request);
  v1::ListRequestsResponse ListRequests();
  v1::CancelRequestResponse CancelRequest(const v1::CancelRequestRequest& request);

  // Hands over the backup's bytes in order, and returns where it ends. They are of use only if it
  // returns.
  v1::BackupPoint Backup(const v1::BackupRequest& request,
                         const std::function<void(const v1::BackupResponse&)>& on_part);
  // Makes a new database. `next_part` fills its empty argument, or returns false after the last.
  v1::RestoreResponse Restore(const v1::RestoreRequest::Begin& begin,
                              const std::function<bool(v1::RestoreRequest::Part&)>& next_part);
  v1::VerifyResponse Verify();
  v1::CompactResponse Compact();
  void RebuildIndexes();
  v1::RotateKeyResponse RotateKey();

  // The first two hand over each part as it arrives.
  void ListCodeFiles(const v1::ListCodeFilesRequest& request,
                     const std::function<void(const v1::ListCodeFilesResponse&)>& on_part);
  void SearchCode(const v1::SearchCodeRequest& request,
                  const std::function<void(const v1::SearchCodeResponse&)>& on_part);
  v1::UpdateCodeResponse UpdateCode(const v1::UpdateCodeRequest& request);
  v1::GetCodeStatsResponse GetCodeStats(const v1::GetCodeStatsRequest& request = {});
  v1::DropCodeResponse DropCode(const v1::DropCodeRequest& request);

  // Ends the session on the server, with the calls that use it, those of copies too. A client that
  // has a password logs in again at its next call. Fails with INVALID_STATE for an API token.
  void Logout();
  v1::GetCallerResponse GetCaller();
  // A client that logs in with the old password is of no use afterwards.
  v1::ChangePasswordResponse ChangePassword(const v1::ChangePasswordRequest& request);
  v1::CreateUserResponse CreateUser(const v1::CreateUserRequest& request);
  v1::UpdateUserResponse UpdateUser(const v1::UpdateUserRequest& request);
  v1::DeleteUserResponse DeleteUser(const v1::DeleteUserRequest& request);
  v1::ListUsersResponse ListUsers();
  v1::CreateTokenResponse CreateToken(const v1::CreateTokenRequest& request);
  v1::RevokeTokenResponse RevokeToken(const v1::RevokeTokenRequest& request);
  v1::ListTokensResponse ListTokens(const v1::ListTokensRequest& request);

 private:
  template <typename Response>
  Response Ask(const char* path, const google::protobuf::Message& request);

  void Run(Method method, const google::protobuf::Message& request,
           google::protobuf::Message& response) override;
  ResponseReader Open(Method method, const google::protobuf::Message& request) override;

  std::unique_ptr<Call> StartCall(const char* path) const;

  std::shared_ptr<Connection> connection_;
  CallBounds bounds_;
};

}  // namespace nexus::client
