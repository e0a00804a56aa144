#include "client/cpp/record_batch.h"

namespace nexus::client {

v1::Record MakeRecord(const Value& id, Properties fields) {
  v1::Record record;
  *record.mutable_id() = id.message();
  record.mutable_fields()->swap(fields.entries());
  return record;
}

v1::Record MakePackedRecord(const Value& id, std::string_view packed) {
  v1::Record record = MakeRecord(id);
  record.mutable_packed()->assign(packed);
  return record;
}

v1::RecordWrite& RecordBatch::Create(std::string table, v1::Record record) {
  return Add(v1::RECORD_OPERATION_CREATE, std::move(table), std::move(record));
}

v1::RecordWrite& RecordBatch::Put(std::string table, v1::Record record) {
  return Add(v1::RECORD_OPERATION_PUT, std::move(table), std::move(record));
}

v1::RecordWrite& RecordBatch::Update(std::string table, v1::Record record) {
  return Add(v1::RECORD_OPERATION_UPDATE, std::move(table), std::move(record));
}

v1::RecordWrite& RecordBatch::Patch(std::string table, v1::Record record) {
  return Add(v1::RECORD_OPERATION_PATCH, std::move(table), std::move(record));
}

v1::RecordWrite& RecordBatch::Delete(std::string table, const Value& id) {
  return Add(v1::RECORD_OPERATION_DELETE, std::move(table), MakeRecord(id));
}

v1::RecordWrite& RecordBatch::Add(v1::RecordOperation operation, std::string table,
                                  v1::Record record) {
  v1::RecordWrite& write = *request_.add_writes();
  write.set_operation(operation);
  write.set_table(std::move(table));
  *write.mutable_record() = std::move(record);
  return write;
}

}  // namespace nexus::client
