// The methods of CodeService.
#pragma once

#include "nexus/v1/code_service.pb.h"
#include "server/code/code_search.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

Task<> UpdateCode(Database& database, Request& request, const v1::UpdateCodeRequest& message,
                  v1::UpdateCodeResponse& response);
Task<> DropCode(Database& database, Request& request, const v1::DropCodeRequest& message,
                v1::DropCodeResponse& response);
Task<> GetCodeStats(Database& database, Request& request, const v1::GetCodeStatsRequest& message,
                    v1::GetCodeStatsResponse& response);

// In both, the arguments must outlive it. Next fills the empty `part`, and returns whether another
// follows.
class CodeFileListing {
 public:
  using Message = v1::ListCodeFilesRequest;
  using Part = v1::ListCodeFilesResponse;

  CodeFileListing(Database& database, Request& request, const Message& message)
      : database_(database), request_(request), message_(message) {}

  Task<bool> Next(Part& part);

 private:
  void Begin(Part& part);

  Database& database_;
  Request& request_;
  const Message& message_;
  const Snapshot snapshot_ = database_.GetSnapshot(request_);
  const code::CodeGraph graph_{snapshot_};
  bool has_begun_ = false;
  std::vector<NodeId> files_;  // Those left.
};

class CodeMatches {
 public:
  using Message = v1::SearchCodeRequest;
  using Part = v1::SearchCodeResponse;

  CodeMatches(Database& database, Request& request, const Message& message)
      : database_(database), request_(request), message_(message) {}

  Task<bool> Next(Part& part);

 private:
  bool Fill(code::CodeSearch& search, Part& part, Tick tick);

  Database& database_;
  Request& request_;
  const Message& message_;
  const Snapshot snapshot_ = database_.GetSnapshot(request_);
  std::optional<code::CodeSearch> search_;
  const code::CodeSearch::File* file_ = nullptr;
};

}  // namespace nexus::rpc
