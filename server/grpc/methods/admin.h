// The answers of the admin service. Each fills the empty response.
#pragma once

#include "nexus/v1/admin_service.pb.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

Task<> Ping(Server& server, Request& request, const v1::PingRequest& message,
            v1::PingResponse& response);
Task<> GetStatus(Database& database, Request& request, const v1::GetStatusRequest& message,
                 v1::GetStatusResponse& response);
Task<> Checkpoint(Database& database, Request& request, const v1::CheckpointRequest& message,
                  v1::CheckpointResponse& response);
Task<> Inspect(Database& database, Request& request, const v1::InspectRequest& message,
               v1::InspectResponse& response);
Task<> ListRequests(Server& server, Request& request, const v1::ListRequestsRequest& message,
                    v1::ListRequestsResponse& response);
Task<> CancelRequest(Server& server, Request& request, const v1::CancelRequestRequest& message,
                     v1::CancelRequestResponse& response);

}  // namespace nexus::rpc
