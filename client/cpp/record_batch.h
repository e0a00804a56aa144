#pragma once

#include <string>
#include <string_view>

#include "client/cpp/values.h"
#include "nexus/v1/record_service.pb.h"

namespace nexus::client {

v1::Record MakeRecord(const Value& id, Properties fields = {});
// Its names must go beside it.
v1::Record MakePackedRecord(const Value& id, std::string_view packed);

// Writes that are applied in order, as one commit. Each function returns its write, on which more
// may be set, such as `expected_version`.
class RecordBatch {
 public:
  v1::RecordWrite& Create(std::string table, v1::Record record);
  v1::RecordWrite& Put(std::string table, v1::Record record);
  v1::RecordWrite& Update(std::string table, v1::Record record);
  v1::RecordWrite& Patch(std::string table, v1::Record record);
  v1::RecordWrite& Delete(std::string table, const Value& id);

  // Of a packed field. Once for the batch is enough.
  void AddName(std::string name) { request_.add_names(std::move(name)); }

  const v1::WriteRecordsRequest& request() const { return request_; }

 private:
  v1::RecordWrite& Add(v1::RecordOperation operation, std::string table, v1::Record record);

  v1::WriteRecordsRequest request_;
};

}  // namespace nexus::client
