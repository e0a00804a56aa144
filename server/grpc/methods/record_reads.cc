#include "server/grpc/methods/record_reads.h"

#include "proto/value_codec.h"
#include "server/grpc/methods/record_codec.h"
#include "storage/records/table.h"

namespace nexus::rpc {
namespace {

// A search of the index, in a step's units of work.
constexpr size_t kRecordSearchWork = 1;

class RecordLookup final : public Read {
 public:
  RecordLookup(const v1::GetRecordsRequest& message, const ReadContext& context)
      : Read(context),
        message_(message),
        table_(context.view, message.table()),
        encoder_(context.view, message) {}

 private:
  Progress Step(v1::OperationResult& result) override {
    v1::GetRecordsResponse& response = *result.mutable_get_records();
    response.set_epoch(Raw(context_.view.epoch()));
    for (size_t work = 0; response.records_size() < message_.ids_size();) {
      if (work >= kStepWork) return Progress::kPaused;
      const v1::Value& id = message_.ids(response.records_size());
      v1::Record& out = *response.add_records();
      if (const std::optional<NodeId> record = table_.Find(proto::DecodeValue(id))) {
        encoder_.Encode(*record, out, *response.mutable_names());
      } else {
        *out.mutable_id() = id;
      }
      const size_t bytes = out.ByteSizeLong();
      CheckResultSize(total_bytes_ += bytes);
      work += kRecordSearchWork + WorkOf(bytes);
    }
    return Progress::kDone;
  }

  const v1::GetRecordsRequest& message_;
  records::Table table_;
  RecordEncoder encoder_;
  uint64_t total_bytes_ = 0;
};

class RecordPresence final : public Read {
 public:
  RecordPresence(const v1::HasRecordsRequest& message, const ReadContext& context)
      : Read(context), message_(message), table_(context.view, message.table()) {}

 private:
  Progress Step(v1::OperationResult& result) override {
    v1::HasRecordsResponse& response = *result.mutable_has_records();
    response.set_epoch(Raw(context_.view.epoch()));
    for (size_t work = 0; response.found_size() < message_.ids_size(); work += kRecordSearchWork) {
      if (work >= kStepWork) return Progress::kPaused;
      const v1::Value& id = message_.ids(response.found_size());
      response.add_found(table_.Find(proto::DecodeValue(id)).has_value());
    }
    return Progress::kDone;
  }

  const v1::HasRecordsRequest& message_;
  records::Table table_;
};

class RecordCount final : public Read {
 public:
  RecordCount(const v1::CountRecordsRequest& message, const ReadContext& context)
      : Read(context), table_(context.view, message.table()) {}

 private:
  Progress Step(v1::OperationResult& result) override {
    result.mutable_count_records()->set_epoch(Raw(context_.view.epoch()));
    result.mutable_count_records()->set_count(table_.Count());
    return Progress::kDone;
  }

  const records::Table table_;
};

class RecordScan final : public Read {
 public:
  RecordScan(const v1::ScanRecordsRequest& message, const ReadContext& context)
      : Read(context),
        table_(context.view, message.table()),
        encoder_(context.view, message),
        remaining_(message.limit() == 0 ? UINT64_MAX : message.limit()) {
    std::optional<Value> after;
    if (message.has_after()) records::CheckId(after.emplace(proto::DecodeValue(message.after())));
    table_.BeginScan(after);
  }

 private:
  Progress Step(v1::OperationResult& result) override {
    v1::ScanRecordsResponse& part = *result.mutable_scan_records();
    part.set_epoch(Raw(context_.view.epoch()));
    for (size_t work = 0; remaining_ > 0; --remaining_) {
      if (chunk_bytes_ >= service::kChunkBytes) {
        chunk_bytes_ = 0;
        return Progress::kChunkReady;
      }
      if (work >= kStepWork) return Progress::kPaused;
      const std::optional<NodeId> record = table_.Next();
      if (!record) break;
      v1::Record& out = *part.add_records();
      encoder_.Encode(*record, out, *part.mutable_names());
      const size_t bytes = out.ByteSizeLong();
      chunk_bytes_ += bytes;
      work += WorkOf(bytes);
    }
    return Progress::kDone;
  }

  records::Table table_;
  RecordEncoder encoder_;
  uint64_t remaining_;
  size_t chunk_bytes_ = 0;
};

class TableListing final : public Read {
 public:
  TableListing(const v1::ListTablesRequest&, const ReadContext& context) : Read(context) {}

 private:
  Progress Step(v1::OperationResult& result) override {
    // There may be very many.
    if (!std::exchange(has_paused_, true)) return Progress::kPaused;
    v1::ListTablesResponse& response = *result.mutable_list_tables();
    response.set_epoch(Raw(context_.view.epoch()));
    std::vector<std::string_view> names = records::TableNames(context_.view);
    std::ranges::sort(names);
    for (const std::string_view name : names) {
      v1::ListTablesResponse::Table& table = *response.add_tables();
      table.mutable_name()->assign(name);
      table.set_count(records::Table(context_.view, name).Count());
    }
    return Progress::kDone;
  }

  bool has_paused_ = false;
};

}  // namespace

std::unique_ptr<Read> StartRecordRead(const v1::GetRecordsRequest& message,
                                      const ReadContext& context) {
  return std::make_unique<RecordLookup>(message, context);
}

std::unique_ptr<Read> StartRecordRead(const v1::HasRecordsRequest& message,
                                      const ReadContext& context) {
  return std::make_unique<RecordPresence>(message, context);
}

std::unique_ptr<Read> StartRecordRead(const v1::CountRecordsRequest& message,
                                      const ReadContext& context) {
  return std::make_unique<RecordCount>(message, context);
}

std::unique_ptr<Read> StartRecordRead(const v1::ScanRecordsRequest& message,
                                      const ReadContext& context) {
  return std::make_unique<RecordScan>(message, context);
}

std::unique_ptr<Read> StartRecordRead(const v1::ListTablesRequest& message,
                                      const ReadContext& context) {
  return std::make_unique<TableListing>(message, context);
}

}  // namespace nexus::rpc
