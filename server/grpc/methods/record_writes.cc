#include "server/grpc/methods/record_writes.h"

#include "proto/value_codec.h"
#include "server/grpc/methods/read.h"
#include "storage/records/batch.h"

namespace nexus::rpc {
namespace {

using Kind = records::Write::Kind;

Kind KindOf(const v1::RecordWrite& write) {
  const auto refuse = [](std::string_view why) {
    return Error(ErrorCode::kInvalidArgument, "{}", why);
  };
  if (write.operation() != v1::RECORD_OPERATION_PATCH && !write.remove_fields().empty()) {
    throw refuse("Only a patch takes remove_fields.");
  }
  switch (write.operation()) {
    case v1::RECORD_OPERATION_CREATE:
      return Kind::kCreate;
    case v1::RECORD_OPERATION_PUT:
      return Kind::kPut;
    case v1::RECORD_OPERATION_UPDATE:
      return Kind::kUpdate;
    case v1::RECORD_OPERATION_PATCH:
      return Kind::kPatch;
    case v1::RECORD_OPERATION_DELETE:
      return Kind::kDelete;
    default:
      throw refuse("It has no operation that this server knows.");
  }
}

void EncodeDelta(const records::Batch::TableWrites& table, v1::WriteRecordsResponse& response) {
  v1::TableDelta encoded;
  for (const records::Outcome& outcome : table.outcomes) {
    if (outcome.is_updated()) proto::EncodeValue(outcome.id, *encoded.add_updated_ids());
    if (outcome.weight() == 0) continue;
    v1::TableDelta::Delta& delta = *encoded.add_deltas();
    proto::EncodeValue(outcome.id, *delta.mutable_id());
    delta.set_weight(outcome.weight());
  }
  if (encoded.deltas().empty() && encoded.updated_ids().empty()) return;
  encoded.set_table(table.name);
  *response.add_tables() = std::move(encoded);
}

}  // namespace

void ApplyRecordWrites(const v1::WriteRecordsRequest& message, WriteTransaction& transaction,
                       const Request& request, const config::Settings& settings,
                       v1::WriteRecordsResponse& response) {
  RecordDecoder decoder([&](std::string_view name) { return transaction.InternKey(name); },
                        settings.database.limits);
  decoder.AddNames(message.names());
  records::Batch batch(transaction, request.cancellation());
  records::Write write;
  for (const v1::RecordWrite& given : message.writes()) {
    if (response.versions_size() % 64 == 63) request.Check();
    try {
      write.kind = KindOf(given);
      write.table = given.table();
      write.id = proto::DecodeValue(given.record().id());
      if (write.kind != Kind::kDelete) decoder.DecodeFields(given.record(), write.fields);
      write.removed_fields = KnownIds(transaction, &GraphView::FindKey, given.remove_fields());
      write.expected_version.reset();
      if (given.has_expected_version()) write.expected_version = given.expected_version();
      write.detach = given.detach();
      response.add_versions(batch.Apply(write));
    } catch (const Error& error) {
      if (message.writes_size() == 1) throw;
      throw Error(error.code(), "Write {}: {}", response.versions_size(), error.what());
    }
  }
  for (const records::Batch::TableWrites& table : batch.tables()) EncodeDelta(table, response);
  if (response.ByteSizeLong() > service::MaxResultBytes(settings)) {
    throw Error(ErrorCode::kLimitExceeded,
                "The deltas would be larger than max_message_bytes ({}). Send smaller batches.",
                settings.max_message_bytes);
  }
}

// A label's first write indexes its nodes.
bool IsLongRecordBatch(const v1::WriteRecordsRequest& message, const GraphView& view) {
  return message.writes_size() > service::kShortBatchWrites ||
         message.ByteSizeLong() > service::kShortBatchBytes ||
         std::ranges::any_of(message.writes(), [&](const v1::RecordWrite& write) {
           return write.detach() || !records::IsTable(view, write.table());
         });
}

Task<> WriteRecords(Database& database, Request& request, const v1::WriteRecordsRequest& message,
                    v1::WriteRecordsResponse& response) {
  const auto apply = [&](WriteTransaction& transaction) {
    ApplyRecordWrites(message, transaction, request, database.settings(), response);
  };
  const service::WriteJob job{std::cref(apply), IsLongRecordBatch(message, database.GetSnapshot()),
                              service::DiskWait::kHereIfAlone};
  const service::PendingCommit commit = co_await database.Write(request, job);
  co_await commit.AwaitReady();
  response.set_epoch(Raw(commit.Get()));
}

RecordLoader::RecordLoader(BulkLoad load, std::string table, const Limits& limits,
                           const Cancellation& cancellation)
    : load_(std::move(load)),
      table_(std::move(table)),
      cancellation_(cancellation),
      label_(load_.InternLabel(table_)),
      id_key_(load_.InternKey(records::kIdKey)),
      decoder_([this](std::string_view name) { return load_.InternKey(name); }, limits) {
  if (auto constraint =
          records::MissingConstraint(*load_.before().schema(), table_, label_, id_key_)) {
    load_.CreateConstraint(*std::move(constraint), cancellation_);
  }
}

void RecordLoader::Add(const v1::LoadRecordsRequest& message) {
  if (!message.table().empty() && message.table() != table_) {
    throw Error(ErrorCode::kInvalidArgument, "A load fills one table, and this one began with {}.",
                Quoted(table_));
  }
  decoder_.AddNames(message.names());
  std::vector<Property> fields;
  for (const v1::Record& record : message.records()) {
    if (count_ % 1024 == 0) cancellation_.Check();
    try {
      decoder_.DecodeFields(record, fields);
      records::AddId(proto::DecodeValue(record.id()), id_key_, fields);
      load_.CreateNode({&label_, 1}, fields);
    } catch (const Error& error) {
      throw Error(error.code(), "Record {}: {} Nothing was loaded.", count_, error.what());
    }
    ++count_;
  }
}

v1::LoadRecordsResponse RecordLoader::Commit() {
  v1::LoadRecordsResponse response;
  response.set_count(count_);
  response.set_epoch(Raw(load_.Commit(cancellation_)));
  return response;
}

}  // namespace nexus::rpc
