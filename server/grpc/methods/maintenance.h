// The answers of the maintenance service. Each fills the empty response.
#pragma once

#include "nexus/v1/maintenance_service.pb.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

Task<> Verify(Database& database, Request& request, const v1::VerifyRequest& message,
              v1::VerifyResponse& response);
Task<> Compact(Database& database, Request& request, const v1::CompactRequest& message,
               v1::CompactResponse& response);
Task<> RebuildIndexes(Database& database, Request& request,
                      const v1::RebuildIndexesRequest& message,
                      v1::RebuildIndexesResponse& response);
Task<> RotateKey(Server& server, Request& request, const v1::RotateKeyRequest& message,
                 v1::RotateKeyResponse& response);

// A backup, as responses that fit the least max_message_bytes.
class Backup {
 public:
  static Task<Backup> Begin(Database& database, Request& request, const v1::BackupRequest& message);

  // Replaces the response with the next. Returns false after the last.
  Task<bool> Next(v1::BackupResponse& response);

 private:
  Backup(Database& database, Request& request, std::optional<Snapshot> snapshot,
         BackupStream stream)
      : database_(database),
        request_(request),
        snapshot_(std::move(snapshot)),
        stream_(std::move(stream)) {}

  Database& database_;
  Request& request_;
  std::optional<Snapshot> snapshot_;  // Stands for the one that a full backup holds.
  BackupStream stream_;
  std::string part_;
  size_t sent_ = 0;  // Of the part.
  bool is_first_ = true;
};

}  // namespace nexus::rpc
