#include "server/grpc/methods/transaction_operation.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "base/checksum.h"
#include "server/grpc/methods/mutations.h"
#include "server/grpc/methods/record_writes.h"

namespace nexus::rpc {
namespace {

// Equal messages give equal bytes.
std::string SerializeDeterministically(const google::protobuf::Message& message) {
  std::string bytes;
  google::protobuf::io::StringOutputStream stream(&bytes);
  google::protobuf::io::CodedOutputStream out(&stream);
  out.SetSerializationDeterministic(true);
  message.SerializeToCodedStream(&out);
  out.Trim();
  return bytes;
}

// Without the tag, and the epoch that the transaction had started from.
uint64_t DigestOf(v1::OperationResult result, uint64_t earlier) {
  result.clear_tag();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::OperationResult::GetReflection()->ListFields(result, &fields);
  for (const google::protobuf::FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) continue;
    google::protobuf::Message& answer =
        *v1::OperationResult::GetReflection()->MutableMessage(&result, field);
    if (const auto* epoch = field->message_type()->FindFieldByName("epoch"))
      answer.GetReflection()->ClearField(&answer, epoch);
  }
  return Xxh3(SerializeDeterministically(result), earlier);
}

}  // namespace

class TransactionOperation::Recorded final : public service::TransactionHistory::Step {
 public:
  Recorded(Request& request, v1::Operation operation)
      : request_(request), operation_(std::move(operation)) {}

  void Note(const v1::OperationResult& result) { digest_ = DigestOf(result, digest_); }

  uint64_t answer() const override { return digest_; }

  Task<bool> Repeat(service::Transaction& transaction) override {
    TransactionOperation again(transaction.database(), request_, transaction, operation_);
    again.StartRead();
    uint64_t digest = 0;
    for (bool more = true; more;) {
      v1::OperationResult result;
      co_await again.Next(result);
      more = result.more();
      digest = DigestOf(std::move(result), digest);
    }
    co_return digest == digest_;
  }

 private:
  Request& request_;
  const v1::Operation operation_;
  uint64_t digest_ = 0;
};

Task<> TransactionOperation::Start() {
  if (operation_.has_query()) {
    query_.emplace(database_, request_, &transaction_, operation_.query(),
                   QueryAnswer::Parts::kMany);
    co_return;
  }
  if (transaction_.history() != nullptr && !transaction_.has_had_step()) {
    const std::string text = SerializeDeterministically(operation_);
    const cypher::Datum no_parameters;
    co_await transaction_.BeginFirstStep(text, no_parameters);
  }
  if (service::TransactionHistory* history = transaction_.history();
      history != nullptr && history->is_repeatable()) {
    recorded_ = std::make_shared<Recorded>(request_, operation_);
    history->Add(recorded_, operation_.SpaceUsedLong());
  }
  StartRead();
}

void TransactionOperation::StartRead() {
  if (operation_.has_mutate() || operation_.has_write_records()) return;
  read_ = Read::Start(operation_, {transaction_.view(), request_, database_.settings(), database_});
}

Task<> TransactionOperation::Next(v1::OperationResult& result) {
  if (read_) {
    co_await read_->Next(result);
  } else if (query_) {
    const bool has_more = co_await query_->Next(*result.mutable_query());
    result.set_more(has_more);
  } else if (operation_.has_write_records()) {
    WriteTransaction& writer = transaction_.writer();
    if (IsLongRecordBatch(operation_.write_records(), writer)) co_await request_.Yield();
    ApplyRecordWrites(operation_.write_records(), writer, request_, database_.settings(),
                      *result.mutable_write_records());
    result.mutable_write_records()->set_epoch(Raw(writer.epoch()));
  } else {
    WriteTransaction& writer = transaction_.writer();
    if (IsLong(operation_.mutate())) co_await request_.Yield();
    ApplyMutations(operation_.mutate(), writer, request_, database_.settings(),
                   *result.mutable_mutate());
    result.mutable_mutate()->set_epoch(Raw(writer.epoch()));
  }
  if (recorded_) recorded_->Note(result);
}

}  // namespace nexus::rpc
