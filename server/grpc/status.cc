#include "server/grpc/status.h"

#include <string>

#include "proto/error_codec.h"
#include "proto/error_table.h"
#include "proto/status_details.h"

namespace nexus::rpc {

grpc::Status ReportFailure(const Error& error, grpc::ServerContext& context) {
  const v1::Error encoded = proto::EncodeError(error);
  const proto::ErrorMapping& mapping = proto::MappingOf(encoded.code());
  context.AddTrailingMetadata(proto::kErrorCodeTrailer, std::string(mapping.name));
  return {mapping.grpc_status, encoded.message(), proto::EncodeStatusDetails(encoded)};
}

}  // namespace nexus::rpc
