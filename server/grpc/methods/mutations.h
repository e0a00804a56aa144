#pragma once

#include "nexus/v1/graph_service.pb.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

// Whether the batch may take too long for a front end's thread.
bool IsLong(const v1::MutateRequest& batch);

// Applies the batch in order, and adds a result for each mutation. An error names the mutation that
// failed; the transaction must then be rolled back.
void ApplyMutations(const v1::MutateRequest& batch, WriteTransaction& transaction,
                    const Request& request, const config::Settings& settings,
                    v1::MutateResponse& response);

// Runs the batch as a transaction of its own. The response's epoch is left to the caller.
Task<service::PendingCommit> Mutate(Database& database, Request& request,
                                    const v1::MutateRequest& batch, service::DiskWait disk_wait,
                                    v1::MutateResponse& response);

}  // namespace nexus::rpc
