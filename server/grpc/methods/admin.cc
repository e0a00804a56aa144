#include "server/grpc/methods/admin.h"

#include "base/memory.h"
#include "server/grpc/methods/report_codec.h"
#include "server/service/operations/graph_counts.h"
#include "storage/inspect/inspect.h"

namespace nexus::rpc {
namespace {

void DescribeGraph(const Snapshot& snapshot, v1::GetStatusResponse& response) {
  response.set_nodes(snapshot.node_count());
  response.set_relationships(snapshot.relationship_count());
  response.set_epoch(Raw(snapshot.epoch()));
  for (const auto& [name, count] : service::CountByLabel(snapshot))
    (*response.mutable_labels())[name] = count;
  for (const auto& [name, count] : service::CountByType(snapshot))
    (*response.mutable_types())[name] = count;
}

v1::WriterUse EncodeWriterUse(Request::WriterUse use) {
  if (use == Request::WriterUse::kHolding) return v1::WRITER_USE_HOLDING;
  return use == Request::WriterUse::kWaiting ? v1::WRITER_USE_WAITING : v1::WRITER_USE_NONE;
}

}  // namespace

Task<> Ping(Server&, Request&, const v1::PingRequest&, v1::PingResponse&) { co_return; }

Task<> GetStatus(Database& database, Request&, const v1::GetStatusRequest&,
                 v1::GetStatusResponse& response) {
  // Read before the snapshot, so that the checkpoint's epoch is never the later of the two.
  const DatabaseStatus status = database.GetStatus();
  DescribeGraph(database.GetSnapshot(), response);
  response.set_server_version(NEXUS_VERSION);
  response.set_format_version(status.format_version);
  response.set_database_id(status.database_id);
  response.set_database(database.name());
  response.set_uptime_seconds(static_cast<uint64_t>(database.server().uptime().count()));
  response.set_checkpoint_epoch(Raw(status.checkpoint_epoch));
  response.set_wal_bytes(status.wal_bytes);
  response.set_store_bytes(status.store_bytes);
  response.set_dead_bytes(status.dead_bytes);
  response.set_encrypted(status.encrypted);
  response.set_memory_bytes(MeasureMemory());
  response.set_max_memory_bytes(MemoryLimit());
  response.set_read_only_reason(status.read_only_reason);
  for (const std::shared_ptr<UpkeepJob>& job : status.upkeep) {
    v1::UpkeepJob& encoded = *response.add_upkeep();
    encoded.set_kind(std::string(KindName(job->subject().kind)));
    encoded.set_name(job->subject().name);
    encoded.set_share_done(job->share_done());
  }
  v1::CacheStatus& cache = *response.mutable_cache();
  cache.set_capacity_bytes(status.cache_capacity_bytes);
  cache.set_resident_bytes(status.cache_resident_bytes);
  cache.set_dirty_bytes(status.cache_dirty_bytes);
  cache.set_pages_read(status.pages_read);
  cache.set_pages_evicted(status.pages_evicted);
  co_return;
}

Task<> Checkpoint(Database& database, Request& request, const v1::CheckpointRequest&,
                  v1::CheckpointResponse& response) {
  nexus::Database* store = co_await database.EnterMaintenance(request);
  const CheckpointResult result = store->Checkpoint();
  response.set_epoch(Raw(result.epoch));
  response.set_pages_written(result.pages_written);
}

Task<> Inspect(Database& database, Request& request, const v1::InspectRequest& message,
               v1::InspectResponse& response) {
  nexus::Database* store = co_await database.EnterMaintenance(request);
  EncodeItems(nexus::Inspect(store->GetSnapshot(), DecodeTarget(message)), response);
}

Task<> ListRequests(Server& server, Request&, const v1::ListRequestsRequest&,
                    v1::ListRequestsResponse& response) {
  for (const auto& [id, open] : server.open_requests().List()) {
    const auto elapsed = Request::Clock::now() - open->started();
    v1::OpenRequest& encoded = *response.add_requests();
    encoded.set_id(id);
    encoded.set_method(std::string(open->method()));
    encoded.set_user(open->caller().user);
    encoded.set_token_id(open->caller().token_id);
    encoded.set_peer(open->peer());
    encoded.set_elapsed_milliseconds(
        std::chrono::floor<std::chrono::milliseconds>(elapsed).count());
    encoded.set_writer(EncodeWriterUse(open->writer_use()));
    encoded.set_stopping(open->stop_reason() != Request::StopReason::kNone);
    encoded.set_query(open->query());
    encoded.set_database(open->database());
  }
  co_return;
}

Task<> CancelRequest(Server& server, Request& request, const v1::CancelRequestRequest& message,
                     v1::CancelRequestResponse&) {
  const std::shared_ptr<const Request> cancelled = server.open_requests().Cancel(message.id());
  request.set_audit_subject(fmt::format("request {}, {} of {}", message.id(), cancelled->method(),
                                        cancelled->caller().Describe()));
  co_return;
}

}  // namespace nexus::rpc
