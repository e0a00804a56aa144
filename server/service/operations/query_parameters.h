#pragma once

#include "nexus/v1/query.pb.h"
#include "server/cypher/value/datum.h"
#include "storage/base/cancellation.h"
#include "storage/value/limits.h"

namespace nexus::service {

// As a map. An error names the parameter. Unlike a property, one may fill the whole message.
cypher::Datum DecodeParameters(const v1::QueryRequest& request, const Limits& limits,
                               const Cancellation& cancellation);

}  // namespace nexus::service
