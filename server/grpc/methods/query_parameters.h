#pragma once

#include "base/scheduler/cancellation.h"
#include "base/value/limits.h"
#include "cypher/value/datum.h"
#include "nexus/v1/query.pb.h"

namespace nexus::service {

// As a map. An error names the parameter. Unlike a property, one may fill the whole message.
cypher::Datum DecodeParameters(const v1::QueryRequest& request, const Limits& limits,
                               const Cancellation& cancellation);

}  // namespace nexus::service
