// The requests and reports of verify and inspect, for a running database and a stopped one alike.
#pragma once

#include "nexus/v1/admin_service.pb.h"
#include "nexus/v1/maintenance_service.pb.h"
#include "storage/file/verify_report.h"
#include "storage/inspect/inspect.h"

namespace nexus::rpc {

v1::VerifyResponse EncodeReport(const VerifyReport& report);

// Throws kInvalidArgument.
InspectTarget DecodeTarget(const v1::InspectRequest& request);
void EncodeItems(std::vector<InspectedItem> items, v1::InspectResponse& response);

}  // namespace nexus::rpc
