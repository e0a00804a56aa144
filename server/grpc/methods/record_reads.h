// The methods of RecordService that read.
#pragma once

#include "server/grpc/methods/record_codec.h"
#include "server/grpc/methods/service_names.h"
#include "storage/records/table.h"

namespace nexus::rpc {

Task<> GetRecords(Database& database, Request& request, const v1::GetRecordsRequest& message,
                  v1::GetRecordsResponse& response);
Task<> HasRecords(Database& database, Request& request, const v1::HasRecordsRequest& message,
                  v1::HasRecordsResponse& response);
Task<> CountRecords(Database& database, Request& request, const v1::CountRecordsRequest& message,
                    v1::CountRecordsResponse& response);
Task<> ListTables(Database& database, Request& request, const v1::ListTablesRequest& message,
                  v1::ListTablesResponse& response);

// The arguments must outlive it.
class RecordScan {
 public:
  using Message = v1::ScanRecordsRequest;
  using Part = v1::ScanRecordsResponse;

  RecordScan(Database& database, Request& request, const Message& message);

  // Fills the empty `part`, and returns whether another follows.
  Task<bool> Next(Part& part);

 private:
  Request& request_;
  const Snapshot snapshot_;
  records::Table table_;
  RecordEncoder encoder_;
  uint64_t remaining_;
};

}  // namespace nexus::rpc
