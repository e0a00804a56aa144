#include "server/grpc/status.h"

#include <google/protobuf/unknown_field_set.h>

#include <string>

#include "proto/error_table.h"
#include "server/service/operations/error_codec.h"

namespace nexus::rpc {
namespace {

using google::protobuf::UnknownFieldSet;

std::string Serialized(const UnknownFieldSet& fields) {
  std::string bytes;
  fields.SerializeToString(&bytes);
  return bytes;
}

// Written by field number: generated classes for these two messages would clash with those of any
// other library in the process that has them.
std::string StatusDetails(const proto::ErrorMapping& mapping, const std::string& message) {
  UnknownFieldSet error_info;
  error_info.AddLengthDelimited(1, std::string(mapping.name));  // reason
  error_info.AddLengthDelimited(2, "nexus");                    // domain
  UnknownFieldSet any;
  any.AddLengthDelimited(1, "type.googleapis.com/google.rpc.ErrorInfo");
  any.AddLengthDelimited(2, Serialized(error_info));
  UnknownFieldSet status;
  status.AddVarint(1, mapping.grpc_status);
  status.AddLengthDelimited(2, message);
  status.AddLengthDelimited(3, Serialized(any));
  return Serialized(status);
}

}  // namespace

grpc::Status ReportFailure(const Error& error, grpc::ServerContext& context) {
  const v1::Error encoded = service::EncodeError(error);
  const proto::ErrorMapping& mapping = proto::MappingOf(encoded.code());
  context.AddTrailingMetadata(proto::kErrorCodeTrailer, std::string(mapping.name));
  return {mapping.grpc_status, encoded.message(), StatusDetails(mapping, encoded.message())};
}

}  // namespace nexus::rpc
