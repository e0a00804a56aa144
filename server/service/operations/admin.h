// The answers of the admin service.
#pragma once

#include "nexus/v1/admin_service.pb.h"
#include "server/service/service.h"

namespace nexus::service {

v1::GetStatusResponse DescribeStatus(const Service& service);

v1::InspectResponse InspectStore(const Service& service, const v1::InspectRequest& request);

}  // namespace nexus::service
