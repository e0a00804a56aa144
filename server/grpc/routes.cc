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
#include "server/grpc/methods/record_writes.h"

namespace nexus::rpc {
namespace {

using enum service::Role;
using enum service::Workload;
using enum service::Method::Scope;

constexpr Route kRoutes[] = {
    {"grpc.health.v1.Health.Check", kAnyone, kInstant, kServer, ServeHealthCheck},
    {"grpc.health.v1.Health.Watch", kAnyone, kInstant, kServer, ServeHealthWatch},
    {"grpc.reflection.v1alpha.ServerReflection.ServerReflectionInfo", kAnyone, kInstant, kServer,
     ServeReflection},
    // A login counts itself: see AccessControl::Login.
    {"nexus.v1.AccessService.Login", kAnyone, kInstant, kServer, ServeUnary<Login>},
    {"nexus.v1.AccessService.Logout", kReader, kInstant, kServer, ServeUnary<Logout>},
    {"nexus.v1.AccessService.GetCaller", kReader, kInstant, kServer, ServeUnary<GetCaller>},
    {"nexus.v1.AccessService.ChangePassword", kReader, kLogin, kServer, ServeUnary<ChangePassword>},
    {"nexus.v1.AccessService.CreateUser", kAdmin, kMaintenance, kServer, ServeUnary<CreateUser>},
    {"nexus.v1.AccessService.UpdateUser", kAdmin, kMaintenance, kServer, ServeUnary<UpdateUser>},
    {"nexus.v1.AccessService.DeleteUser", kAdmin, kMaintenance, kServer, ServeUnary<DeleteUser>},
    {"nexus.v1.AccessService.ListUsers", kAdmin, kMaintenance, kServer, ServeUnary<ListUsers>},
    {"nexus.v1.AccessService.CreateToken", kAdmin, kMaintenance, kServer, ServeUnary<CreateToken>},
    {"nexus.v1.AccessService.RevokeToken", kAdmin, kMaintenance, kServer, ServeUnary<RevokeToken>},
    {"nexus.v1.AccessService.ListTokens", kAdmin, kMaintenance, kServer, ServeUnary<ListTokens>},
    {"nexus.v1.AdminService.Ping", kReader, kInstant, kServer, ServeUnary<Ping>},
    {"nexus.v1.AdminService.GetStatus", kReader, kInstant, kDatabase, ServeUnary<GetStatus>},
    {"nexus.v1.AdminService.Checkpoint", kAdmin, kMaintenance, kDatabase, ServeUnary<Checkpoint>},
    {"nexus.v1.AdminService.Inspect", kAdmin, kMaintenance, kDatabase, ServeUnary<Inspect>},
    {"nexus.v1.AdminService.ListRequests", kAdmin, kInstant, kServer, ServeUnary<ListRequests>},
    {"nexus.v1.AdminService.CancelRequest", kAdmin, kInstant, kServer, ServeUnary<CancelRequest>},
    {"nexus.v1.CodeService.ListCodeFiles", kReader, kStream, kDatabase,
     ServeParts<CodeFileListing>},
    {"nexus.v1.CodeService.SearchCode", kReader, kStream, kDatabase, ServeParts<CodeMatches>},
    {"nexus.v1.CodeService.GetCodeStats", kReader, kQueued, kDatabase, ServeUnary<GetCodeStats>},
    {"nexus.v1.CodeService.UpdateCode", kWriter, kQueued, kDatabase, ServeUnary<UpdateCode>},
    {"nexus.v1.CodeService.DropCode", kWriter, kQueued, kDatabase, ServeUnary<DropCode>},
    {"nexus.v1.FeedService.Watch", kReader, kStream, kDatabase, ServeParts<ChangeFeed>},
    {"nexus.v1.FeedService.Subscribe", kReader, kStream, kDatabase, ServeParts<LiveQueryAnswer>},
    {"nexus.v1.GraphService.GetNode", kReader, kInstant, kDatabase, ServeRead},
    {"nexus.v1.GraphService.GetRelationship", kReader, kInstant, kDatabase, ServeRead},
    {"nexus.v1.GraphService.BatchGetNodes", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.BatchGetRelationships", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.FindShortestPath", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.SearchVectors", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.BatchSearchVectors", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.SearchText", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.SearchHybrid", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.GraphService.ScanNodes", kReader, kStream, kDatabase, ServeRead},
    {"nexus.v1.GraphService.ScanRelationships", kReader, kStream, kDatabase, ServeRead},
    {"nexus.v1.GraphService.ListNeighbors", kReader, kStream, kDatabase, ServeRead},
    {"nexus.v1.GraphService.Traverse", kReader, kStream, kDatabase, ServeRead},
    {"nexus.v1.GraphService.Mutate", kWriter, kQueued, kDatabase, ServeMutate},
    // A write within any of these four needs kWriter: see Database::BeginWrite.
    {"nexus.v1.GraphService.Query", kReader, kQueued, kStatements, ServeQuery},
    {"nexus.v1.GraphService.StreamQuery", kReader, kStream, kStatements, ServeQuery},
    {"nexus.v1.GraphService.Transact", kReader, kStream, kDatabase, ServeTransact},
    {"nexus.v1.GraphService.Pipeline", kReader, kStream, kDatabase, ServePipeline},
    {"nexus.v1.GraphService.Import", kWriter, kStream, kDatabase, ServeImport},
    {"nexus.v1.MaintenanceService.Backup", kAdmin, kMaintenance, kDatabase, ServeBackup},
    {"nexus.v1.MaintenanceService.Restore", kAdmin, kMaintenance, kServer, ServeRestore},
    {"nexus.v1.MaintenanceService.Verify", kAdmin, kMaintenance, kDatabase, ServeUnary<Verify>},
    {"nexus.v1.MaintenanceService.Compact", kAdmin, kMaintenance, kDatabase, ServeUnary<Compact>},
    {"nexus.v1.MaintenanceService.RebuildIndexes", kAdmin, kMaintenance, kDatabase,
     ServeUnary<RebuildIndexes>},
    {"nexus.v1.MaintenanceService.RotateKey", kAdmin, kMaintenance, kServer, ServeUnary<RotateKey>},
    {"nexus.v1.RecordService.GetRecords", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.RecordService.HasRecords", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.RecordService.CountRecords", kReader, kInstant, kDatabase, ServeRead},
    {"nexus.v1.RecordService.ScanRecords", kReader, kStream, kDatabase, ServeRead},
    {"nexus.v1.RecordService.ListTables", kReader, kQueued, kDatabase, ServeRead},
    {"nexus.v1.RecordService.WriteRecords", kWriter, kQueued, kDatabase, ServeUnary<WriteRecords>},
    {"nexus.v1.RecordService.LoadRecords", kWriter, kStream, kDatabase, ServeLoadRecords},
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

const google::protobuf::ServiceDescriptor& DescribeService(std::string_view name) {
  const auto* descriptor =
      google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(std::string(name));
  NEXUS_ASSERT(descriptor != nullptr);
  return *descriptor;
}

}  // namespace nexus::rpc
