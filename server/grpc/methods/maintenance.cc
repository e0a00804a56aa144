#include "server/grpc/methods/maintenance.h"

#include "base/database_id.h"
#include "server/grpc/methods/report_codec.h"
#include "server/service/access/stored_catalog.h"
#include "storage/keys/key_cache.h"

namespace nexus::rpc {
namespace {

constexpr size_t kBackupMessageBytes = size_t{512} << 10;

}  // namespace

Task<> Verify(Database& database, Request& request, const v1::VerifyRequest&,
              v1::VerifyResponse& response) {
  nexus::Database* store = co_await database.EnterMaintenance(request);
  // It stands for the one that the database takes.
  const Snapshot snapshot = database.GetSnapshot(request);
  const VerifyReport report = store->Verify(request.cancellation());
  request.set_audit_subject(fmt::format("{} findings", report.finding_count));
  response = EncodeReport(report);
}

Task<> Compact(Database& database, Request& request, const v1::CompactRequest&,
               v1::CompactResponse& response) {
  nexus::Database* store = co_await database.EnterMaintenance(request);
  const CompactionResult result = store->Compact(request.cancellation());
  response.set_bytes_before(result.bytes_before);
  response.set_bytes_after(result.bytes_after);
}

Task<> RebuildIndexes(Database& database, Request& request, const v1::RebuildIndexesRequest&,
                      v1::RebuildIndexesResponse&) {
  nexus::Database* store = co_await database.EnterMaintenance(request);
  store->RebuildIndexes(request.cancellation());
}

Task<> RotateKey(Server& server, Request& request, const v1::RotateKeyRequest&,
                 v1::RotateKeyResponse& response) {
  co_await server.maintenance_threads().Enter();
  request.Check();
  server.settings().database.encryption_key.cache->Refresh();
  response.set_changed(server.databases().RotateKeys());
}

Task<Backup> Backup::Begin(Database& database, Request& request, const v1::BackupRequest& message) {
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
  nexus::Database* store = co_await database.EnterMaintenance(request);
  std::optional<Snapshot> snapshot;
  if (!base) snapshot = database.GetSnapshot(request);
  BackupStream stream = store->BeginBackup(base, request.cancellation());
  const std::shared_ptr<const service::SystemCatalog> catalog =
      database.server().access().catalog();
  if (database.name() == service::kDefaultDatabase &&
      service::Rights::Of(*catalog, request.caller()).Has(service::Right::kServer)) {
    stream.Attach(service::AccountsToAttach(*catalog));
  }
  co_return Backup(database, request, std::move(snapshot), std::move(stream));
}

Task<bool> Backup::Next(v1::BackupResponse& response) {
  response.Clear();
  if (sent_ == part_.size()) {
    co_await database_.EnterMaintenance(request_);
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
    response.mutable_end()->set_database_id(database_.id());
    response.mutable_end()->set_epoch(Raw(stream_.epoch()));
  }
  co_return true;
}

}  // namespace nexus::rpc
