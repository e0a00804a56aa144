#pragma once

#include "base/scheduler/cancellation.h"
#include "base/value/limits.h"
#include "cypher/value/datum.h"
#include "nexus/v1/query.pb.h"

namespace nexus::rpc {

// As a map. An error names the parameter.
cypher::Datum DecodeParameters(const v1::QueryRequest& request, const Limits& limits,
                               const Cancellation& cancellation);

}  // namespace nexus::rpc
