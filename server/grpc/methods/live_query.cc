#include "server/grpc/methods/live_query.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "server/grpc/methods/query_parameters.h"
#include "server/grpc/methods/result_encoder.h"

namespace nexus::rpc {
namespace {

// It is deterministic, so that equal rows have equal bytes.
bool SerializeRow(std::span<const cypher::Datum> row, const cypher::Context& context,
                  uint64_t max_bytes, std::string& bytes) {
  v1::Row encoded;
  if (!EncodeRow(row, context, max_bytes, encoded) || encoded.ByteSizeLong() > max_bytes)
    return false;
  bytes.resize(encoded.GetCachedSize());
  google::protobuf::io::ArrayOutputStream array(bytes.data(), static_cast<int>(bytes.size()));
  google::protobuf::io::CodedOutputStream stream(&array);
  stream.SetSerializationDeterministic(true);
  encoded.SerializeWithCachedSizes(&stream);
  return true;
}

}  // namespace

LiveQueryAnswer::LiveQueryAnswer(Database& database, Request& request, const Message& message)
    : subscription_(database, request,
                    {message.query().text(),
                     [&] {
                       return DecodeParameters(message.query(), database.limits(),
                                               request.cancellation());
                     },
                     message.every_commit()},
                    SerializeRow) {}

Task<bool> LiveQueryAnswer::Next(Part& part) {
  service::Subscription::Part news = co_await subscription_.Next();
  if (news.header) {
    for (const std::string& name : news.header->columns) part.add_columns(name);
    part.set_mode(news.header->rerun_reason.empty() ? v1::LIVE_MODE_INCREMENTAL
                                                    : v1::LIVE_MODE_RERUN);
    part.set_rerun_reason(news.header->rerun_reason);
  }
  for (service::Subscription::Changes& changes : news.updates) {
    v1::ResultUpdate& update = *part.add_updates();
    update.set_epoch(Raw(changes.epoch));
    update.set_is_rerun(changes.is_rerun);
    update.set_more(changes.more);
    for (auto& [row, weight] : changes.weighted_rows) {
      v1::WeightedRow& change = *update.add_changes();
      change.set_weight(weight);
      // The row is encoded already, and the wire does not tell a known field from an unknown one.
      *v1::WeightedRow::GetReflection()->MutableUnknownFields(&change)->AddLengthDelimited(
          v1::WeightedRow::kRowFieldNumber) = std::move(row);
    }
  }
  co_return true;
}

}  // namespace nexus::rpc
