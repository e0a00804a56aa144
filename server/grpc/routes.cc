#include "server/grpc/routes.h"

#include <algorithm>

#include "server/grpc/handlers.h"
#include "server/grpc/health.h"
#include "server/grpc/methods/access.h"
#include "server/grpc/methods/admin.h"
#include "server/grpc/methods/change_feed.h"
#include "server/grpc/methods/code.h"
#include "server/grpc/methods/live_query.h"
#include "server/grpc/methods/maintenance.h"
#include "server/grpc/methods/record_reads.h"
#include "server/grpc/methods/record_writes.h"

namespace nexus::rpc {
namespace {

using enum service::Role;
using enum service::Workload;

constexpr Route kRoutes[] = {
    {"grpc.health.v1.Health.Check", kAnyone, kInstant, ServeHealthCheck},
    {"grpc.health.v1.Health.Watch", kAnyone, kInstant, ServeHealthWatch},
    {"grpc.reflection.v1alpha.ServerReflection.ServerReflectionInfo", kAnyone, kInstant,
     ServeReflection},
    // A login counts itself: see AccessControl::Login.
    {"nexus.v1.AccessService.Login", kAnyone, kInstant, ServeUnary<Login>},
    {"nexus.v1.AccessService.Logout", kReader, kInstant, ServeUnary<Logout>},
    {"nexus.v1.AccessService.GetCaller", kReader, kInstant, ServeUnary<GetCaller>},
    {"nexus.v1.AccessService.ChangePassword", kReader, kLogin, ServeUnary<ChangePassword>},
    {"nexus.v1.AccessService.CreateUser", kAdmin, kMaintenance, ServeUnary<CreateUser>},
    {"nexus.v1.AccessService.UpdateUser", kAdmin, kMaintenance, ServeUnary<UpdateUser>},
    {"nexus.v1.AccessService.DeleteUser", kAdmin, kMaintenance, ServeUnary<DeleteUser>},
    {"nexus.v1.AccessService.ListUsers", kAdmin, kMaintenance, ServeUnary<ListUsers>},
    {"nexus.v1.AccessService.CreateToken", kAdmin, kMaintenance, ServeUnary<CreateToken>},
    {"nexus.v1.AccessService.RevokeToken", kAdmin, kMaintenance, ServeUnary<RevokeToken>},
    {"nexus.v1.AccessService.ListTokens", kAdmin, kMaintenance, ServeUnary<ListTokens>},
    {"nexus.v1.AdminService.Ping", kReader, kInstant, ServeUnary<Ping>},
    {"nexus.v1.AdminService.GetStatus", kReader, kInstant, ServeUnary<GetStatus>},
    {"nexus.v1.AdminService.Checkpoint", kAdmin, kMaintenance, ServeUnary<Checkpoint>},
    {"nexus.v1.AdminService.Inspect", kAdmin, kMaintenance, ServeUnary<Inspect>},
    {"nexus.v1.AdminService.ListRequests", kAdmin, kInstant, ServeUnary<ListRequests>},
    {"nexus.v1.AdminService.CancelRequest", kAdmin, kInstant, ServeUnary<CancelRequest>},
    {"nexus.v1.CodeService.ListCodeFiles", kReader, kStream, ServeParts<CodeFileListing>},
    {"nexus.v1.CodeService.SearchCode", kReader, kStream, ServeParts<CodeMatches>},
    {"nexus.v1.CodeService.GetCodeStats", kReader, kQueued, ServeUnary<GetCodeStats>},
    {"nexus.v1.CodeService.UpdateCode", kWriter, kQueued, ServeUnary<UpdateCode>},
    {"nexus.v1.CodeService.DropCode", kWriter, kQueued, ServeUnary<DropCode>},
    {"nexus.v1.FeedService.Watch", kReader, kStream, ServeParts<ChangeFeed>},
    {"nexus.v1.FeedService.Subscribe", kReader, kStream, ServeParts<LiveQueryAnswer>},
    {"nexus.v1.GraphService.GetNode", kReader, kInstant, ServeRead},
    {"nexus.v1.GraphService.GetRelationship", kReader, kInstant, ServeRead},
    {"nexus.v1.GraphService.BatchGetNodes", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.BatchGetRelationships", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.FindShortestPath", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.SearchVectors", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.BatchSearchVectors", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.SearchText", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.SearchHybrid", kReader, kQueued, ServeRead},
    {"nexus.v1.GraphService.ScanNodes", kReader, kStream, ServeRead},
    {"nexus.v1.GraphService.ScanRelationships", kReader, kStream, ServeRead},
    {"nexus.v1.GraphService.ListNeighbors", kReader, kStream, ServeRead},
    {"nexus.v1.GraphService.Traverse", kReader, kStream, ServeRead},
    {"nexus.v1.GraphService.Mutate", kWriter, kQueued, ServeMutate},
    // A write within any of these four needs kWriter: see Database::BeginWrite.
    {"nexus.v1.GraphService.Query", kReader, kQueued, ServeQuery},
    {"nexus.v1.GraphService.StreamQuery", kReader, kStream, ServeQuery},
    {"nexus.v1.GraphService.Transact", kReader, kStream, ServeTransact},
    {"nexus.v1.GraphService.Pipeline", kReader, kStream, ServePipeline},
    {"nexus.v1.GraphService.Import", kWriter, kStream, ServeImport},
    {"nexus.v1.MaintenanceService.Backup", kAdmin, kMaintenance, ServeBackup},
    {"nexus.v1.MaintenanceService.Verify", kAdmin, kMaintenance, ServeUnary<Verify>},
    {"nexus.v1.MaintenanceService.Compact", kAdmin, kMaintenance, ServeUnary<Compact>},
    {"nexus.v1.MaintenanceService.RebuildIndexes", kAdmin, kMaintenance,
     ServeUnary<RebuildIndexes>},
    {"nexus.v1.MaintenanceService.RotateKey", kAdmin, kMaintenance, ServeUnary<RotateKey>},
    {"nexus.v1.RecordService.GetRecords", kReader, kQueued, ServeUnary<GetRecords>},
    {"nexus.v1.RecordService.HasRecords", kReader, kQueued, ServeUnary<HasRecords>},
    {"nexus.v1.RecordService.CountRecords", kReader, kInstant, ServeUnary<CountRecords>},
    {"nexus.v1.RecordService.ScanRecords", kReader, kStream, ServeParts<RecordScan>},
    {"nexus.v1.RecordService.ListTables", kReader, kQueued, ServeUnary<ListTables>},
    {"nexus.v1.RecordService.WriteRecords", kWriter, kQueued, ServeUnary<WriteRecords>},
    {"nexus.v1.RecordService.LoadRecords", kWriter, kStream, ServeLoadRecords},
};

}  // namespace

const Route& RouteOf(const google::protobuf::MethodDescriptor& method) {
  const Route* route = std::ranges::find(kRoutes, method.full_name(), &Route::method);
  NEXUS_ASSERT(route != std::end(kRoutes));
  return *route;
}

std::vector<std::string_view> ServiceNames() {
  std::vector<std::string_view> names;
  for (const Route& route : kRoutes) {
    const std::string_view name = route.method.substr(0, route.method.rfind('.'));
    if (names.empty() || names.back() != name) names.push_back(name);
  }
  return names;
}

}  // namespace nexus::rpc
