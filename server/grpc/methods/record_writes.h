// The methods of RecordService that write.
#pragma once

#include "server/grpc/methods/record_codec.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

// Whether the writes may take too long for a front end's thread.
bool IsLongRecordBatch(const v1::WriteRecordsRequest& message, const GraphView& view);

// Leaves out the response's epoch. After an error the transaction must be rolled back.
void ApplyRecordWrites(const v1::WriteRecordsRequest& message, WriteTransaction& transaction,
                       const Request& request, const config::Settings& settings,
                       v1::WriteRecordsResponse& response);

Task<> WriteRecords(Database& database, Request& request, const v1::WriteRecordsRequest& message,
                    v1::WriteRecordsResponse& response);

// One LoadRecords. Each step may take long, and so may its end without a commit.
class RecordLoader {
 public:
  RecordLoader(BulkLoad load, std::string table, const Limits& limits,
               const Cancellation& cancellation);

  void Add(const v1::LoadRecordsRequest& message);
  v1::LoadRecordsResponse Commit();

 private:
  BulkLoad load_;
  const std::string table_;
  const Cancellation& cancellation_;
  const LabelId label_;
  const KeyId id_key_;
  RecordDecoder decoder_;
  uint64_t count_ = 0;
};

}  // namespace nexus::rpc
