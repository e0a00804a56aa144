#include "server/grpc/routes.h"

#include <algorithm>

#include "server/grpc/handlers.h"

namespace nexus::rpc {
namespace {

using enum service::Workload;

constexpr Route kRoutes[] = {
    {"nexus.v1.AdminService.Ping", kInstant, ServePing},
    {"nexus.v1.AdminService.GetStatus", kInstant, ServeGetStatus},
    {"nexus.v1.AdminService.Checkpoint", kQueued, ServeCheckpoint},
    {"nexus.v1.AdminService.Inspect", kQueued, ServeInspect},
    {"nexus.v1.GraphService.GetNode", kInstant, ServeRead},
    {"nexus.v1.GraphService.GetRelationship", kInstant, ServeRead},
    {"nexus.v1.GraphService.BatchGetNodes", kQueued, ServeRead},
    {"nexus.v1.GraphService.BatchGetRelationships", kQueued, ServeRead},
    {"nexus.v1.GraphService.FindShortestPath", kQueued, ServeRead},
    {"nexus.v1.GraphService.ScanNodes", kStream, ServeRead},
    {"nexus.v1.GraphService.ScanRelationships", kStream, ServeRead},
    {"nexus.v1.GraphService.ListNeighbors", kStream, ServeRead},
    {"nexus.v1.GraphService.Traverse", kStream, ServeRead},
    {"nexus.v1.GraphService.Mutate", kQueued, ServeMutate},
    {"nexus.v1.GraphService.Transact", kStream, ServeTransact},
    {"nexus.v1.GraphService.Pipeline", kStream, ServePipeline},
    {"nexus.v1.GraphService.Import", kStream, ServeImport},
};

}  // namespace

const Route& RouteOf(const google::protobuf::MethodDescriptor& method) {
  const Route* route = std::ranges::find(kRoutes, method.full_name(), &Route::method);
  NEXUS_ASSERT(route != std::end(kRoutes));
  return *route;
}

}  // namespace nexus::rpc
