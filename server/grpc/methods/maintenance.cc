#include "server/grpc/methods/maintenance.h"

#include "base/database_id.h"
#include "server/grpc/methods/report_codec.h"

namespace nexus::service {
namespace {

constexpr size_t kBackupMessageBytes = size_t{512} << 10;

}  // namespace

Task<> Verify(Service& service, Request& request, const v1::VerifyRequest&,
              v1::VerifyResponse& response) {
  Database* database = co_await service.EnterMaintenance(request);
  // It stands for the one that the database takes.
  const Snapshot snapshot = service.GetSnapshot(request);
  const VerifyReport report = database->Verify(request.cancellation());
  request.set_audit_subject(fmt::format("{} findings", report.finding_count));
  response = EncodeReport(report);
}

Task<> Compact(Service& service, Request& request, const v1::CompactRequest&,
               v1::CompactResponse& response) {
  Database* database = co_await service.EnterMaintenance(request);
  const CompactionResult result = database->Compact(request.cancellation());
  response.set_bytes_before(result.bytes_before);
  response.set_bytes_after(result.bytes_after);
}

Task<> RebuildIndexes(Service& service, Request& request, const v1::RebuildIndexesRequest&,
                      v1::RebuildIndexesResponse&) {
  Database* database = co_await service.EnterMaintenance(request);
  database->RebuildIndexes(request.cancellation());
}

Task<> RotateKey(Service& service, Request& request, const v1::RotateKeyRequest&,
                 v1::RotateKeyResponse& response) {
  Database* database = co_await service.EnterMaintenance(request);
  response.set_changed(database->RotateKey());
}

Task<Backup> Backup::Begin(Service& service, Request& request, const v1::BackupRequest& message) {
  std::optional<BackupBase> base;
  if (message.has_since()) {
    const std::optional<DatabaseId> id = ParseDatabaseId(message.since().database_id());
    if (!id) {
      throw Error(ErrorCode::kInvalidArgument, "A database's id is 32 hexadecimal digits, not {}.",
                  Quoted(message.since().database_id()));
    }
    base = {*id, Epoch{message.since().epoch()}};
  }
  request.set_audit_subject(base ? fmt::format("since epoch {}", base->epoch) : "full");
  Database* database = co_await service.EnterMaintenance(request);
  std::optional<Snapshot> snapshot;
  if (!base) snapshot = service.GetSnapshot(request);
  co_return Backup(service, request, std::move(snapshot),
                   database->BeginBackup(base, request.cancellation()));
}

Task<bool> Backup::Next(v1::BackupResponse& response) {
  response.Clear();
  if (sent_ == part_.size()) {
    co_await service_.EnterMaintenance(request_);
    std::optional<std::string> part = stream_.Next(request_.cancellation());
    if (!part) co_return false;
    part_ = *std::move(part);
    sent_ = 0;
  }
  response.mutable_data()->assign(part_, sent_, kBackupMessageBytes);
  sent_ += response.data().size();
  response.set_bytes_read(stream_.bytes_read());
  response.set_total_bytes(stream_.bytes_to_read());
  if (std::exchange(is_first_, false)) {
    response.mutable_end()->set_database_id(service_.GetStatus().database_id);
    response.mutable_end()->set_epoch(Raw(stream_.epoch()));
  }
  co_return true;
}

}  // namespace nexus::service
