#include "server/grpc/methods/record_reads.h"

#include "proto/value_codec.h"
#include "server/grpc/methods/read.h"

namespace nexus::rpc {
namespace {

// Says when a request should let others run, and leave the front end's thread.
class Pace {
 public:
  bool IsDueAfter(size_t bytes) {
    constexpr size_t kLookupBytes = 256;
    constexpr size_t kStepBytes = size_t{32} << 10;
    spent_ += kLookupBytes + bytes;
    return spent_ >= kStepBytes && std::exchange(spent_, 0) > 0;
  }

 private:
  size_t spent_ = 0;
};

Task<> Pause(Request& request) {
  co_await request.Yield();
  request.Check();
}

}  // namespace

Task<> GetRecords(Database& database, Request& request, const v1::GetRecordsRequest& message,
                  v1::GetRecordsResponse& response) {
  const Snapshot snapshot = database.GetSnapshot();
  response.set_epoch(Raw(snapshot.epoch()));
  records::Table table(snapshot, message.table());
  RecordEncoder encoder(snapshot, message);
  Pace pace;
  uint64_t total_bytes = 0;
  for (const v1::Value& id : message.ids()) {
    v1::Record& out = *response.add_records();
    if (const std::optional<NodeId> record = table.Find(proto::DecodeValue(id))) {
      encoder.Encode(*record, out, *response.mutable_names());
    } else {
      *out.mutable_id() = id;
    }
    const size_t bytes = out.ByteSizeLong();
    if ((total_bytes += bytes) > service::MaxResultBytes(database.settings())) {
      throw ResponseTooLarge(database.settings());
    }
    if (pace.IsDueAfter(bytes)) co_await Pause(request);
  }
}

Task<> HasRecords(Database& database, Request& request, const v1::HasRecordsRequest& message,
                  v1::HasRecordsResponse& response) {
  const Snapshot snapshot = database.GetSnapshot();
  response.set_epoch(Raw(snapshot.epoch()));
  records::Table table(snapshot, message.table());
  Pace pace;
  for (const v1::Value& id : message.ids()) {
    response.add_found(table.Find(proto::DecodeValue(id)).has_value());
    if (pace.IsDueAfter(0)) co_await Pause(request);
  }
}

Task<> CountRecords(Database& database, Request&, const v1::CountRecordsRequest& message,
                    v1::CountRecordsResponse& response) {
  const Snapshot snapshot = database.GetSnapshot();
  response.set_epoch(Raw(snapshot.epoch()));
  response.set_count(records::Table(snapshot, message.table()).Count());
  co_return;
}

Task<> ListTables(Database& database, Request& request, const v1::ListTablesRequest&,
                  v1::ListTablesResponse& response) {
  co_await Pause(request);
  const Snapshot snapshot = database.GetSnapshot();
  response.set_epoch(Raw(snapshot.epoch()));
  std::vector<std::string_view> names = records::TableNames(snapshot);
  std::ranges::sort(names);
  for (const std::string_view name : names) {
    v1::ListTablesResponse::Table& table = *response.add_tables();
    table.mutable_name()->assign(name);
    table.set_count(records::Table(snapshot, name).Count());
  }
}

RecordScan::RecordScan(Database& database, Request& request, const Message& message)
    : request_(request),
      snapshot_(database.GetSnapshot(request)),
      table_(snapshot_, message.table()),
      encoder_(snapshot_, message),
      remaining_(message.limit() == 0 ? UINT64_MAX : message.limit()) {
  std::optional<Value> after;
  if (message.has_after()) records::CheckId(after.emplace(proto::DecodeValue(message.after())));
  table_.BeginScan(after);
}

Task<bool> RecordScan::Next(Part& part) {
  part.set_epoch(Raw(snapshot_.epoch()));
  Pace pace;
  for (size_t total_bytes = 0; remaining_ > 0; --remaining_) {
    if (total_bytes >= service::kChunkBytes) co_return true;
    const std::optional<NodeId> record = table_.Next();
    if (!record) break;
    v1::Record& out = *part.add_records();
    encoder_.Encode(*record, out, *part.mutable_names());
    const size_t bytes = out.ByteSizeLong();
    total_bytes += bytes;
    if (pace.IsDueAfter(bytes)) co_await Pause(request_);
  }
  co_return false;
}

}  // namespace nexus::rpc
