#include "cypher/procedures/administration.h"

#include "cypher/procedures/rows.h"
#include "cypher/value/stored.h"

namespace nexus::cypher {
namespace {

using ListedColumns = std::vector<Procedure::Output>;

void AddListedNames(const Datum& given, std::vector<std::string>& names) {
  if (given.is(Kind::kList)) {
    for (const Datum& item : given.list()) AddListedNames(item, names);
  } else if (given.is(Kind::kString)) {
    names.emplace_back(given.string());
  } else {
    throw Error(ErrorCode::kTypeError, "A name or an id must be a STRING, not {}.",
                KindName(given.kind()));
  }
}

// Those after the first four are Neo4j's, for queries that name them. They are null.
ListedColumns FurtherTransactionColumns() {
  using namespace types;
  ListedColumns columns = {{"metaData", kMap},
                           {"method", kString},
                           {"cpuTime", kDuration},
                           {"activeLockCount", kInteger}};
  for (const char* name : {"outerTransactionId",
                           "parameters",
                           "planner",
                           "runtime",
                           "indexes",
                           "currentQueryStartTime",
                           "protocol",
                           "requestUri",
                           "currentQueryStatus",
                           "statusDetails",
                           "resourceInformation",
                           "currentQueryActiveLockCount",
                           "waitTime",
                           "idleTime",
                           "currentQueryElapsedTime",
                           "currentQueryCpuTime",
                           "currentQueryWaitTime",
                           "currentQueryIdleTime",
                           "currentQueryAllocatedBytes",
                           "allocatedDirectBytes",
                           "estimatedUsedHeapMemory",
                           "pageHits",
                           "pageFaults",
                           "currentQueryPageHits",
                           "currentQueryPageFaults",
                           "initializationStackTrace"})
    columns.push_back({name, kAny});
  return columns;
}

// Those that are shown without YIELD, and the others.
std::pair<ListedColumns, ListedColumns> ColumnsOf(admin::Listing listing) {
  using namespace types;
  using enum admin::Listing;
  const ListedColumns privileges = {
      {"access", kString},  {"action", kString}, {"resource", kString},  {"graph", kString},
      {"segment", kString}, {"role", kString},   {"immutable", kBoolean}};
  switch (listing) {
    case kDatabases:
    case kDefaultDatabase:
    case kHomeDatabase:
      return {{{"name", kString},
               {"type", kString},
               {"aliases", kStringList},
               {"access", kString},
               {"address", kString},
               {"role", kString},
               {"writer", kBoolean},
               {"requestedStatus", kString},
               {"currentStatus", kString},
               {"statusMessage", kString},
               {"default", kBoolean},
               {"home", kBoolean},
               {"constituents", kStringList}},
              {{"databaseID", kString},
               {"creationTime", kDateTime},
               {"options", kMap},
               {"open", kBoolean},
               {"directory", kString},
               {"serverID", kString},
               {"currentPrimariesCount", kInteger},
               {"currentSecondariesCount", kInteger},
               {"requestedPrimariesCount", kInteger},
               {"requestedSecondariesCount", kInteger},
               {"lastStartTime", kDateTime},
               {"lastStopTime", kDateTime},
               {"store", kString},
               {"lastCommittedTxn", kInteger},
               {"replicationLag", kInteger}}};
    case kAliases:
      return {{{"name", kString},
               {"composite", kString},
               {"database", kString},
               {"location", kString},
               {"url", kString},
               {"user", kString}},
              {}};
    case kUsers:
    case kCurrentUser:
      return {{{"user", kString},
               {"roles", kStringList},
               {"passwordChangeRequired", kBoolean},
               {"suspended", kBoolean},
               {"home", kString}},
              {}};
    case kRoles:
    case kPopulatedRoles:
      return {{{"role", kString}}, {{"immutable", kBoolean}}};
    case kRolesWithUsers:
    case kPopulatedRolesWithUsers:
      return {{{"role", kString}, {"member", kString}}, {{"immutable", kBoolean}}};
    case kRolePrivileges:
      return {privileges, {}};
    case kUserPrivileges: {
      ListedColumns of_users = privileges;
      of_users.push_back({"user", kString});
      return {of_users, {}};
    }
    case kRoleCommands:
    case kUserCommands:
    case kRoleRevokeCommands:
    case kUserRevokeCommands:
      return {{{"command", kString}}, {{"immutable", kBoolean}}};
    case kTransactions:
      return {{{"database", kString},
               {"transactionId", kString},
               {"currentQueryId", kString},
               {"connectionId", kString},
               {"clientAddress", kString},
               {"username", kString},
               {"currentQuery", kString},
               {"startTime", kString},
               {"status", kString},
               {"elapsedTime", kDuration}},
              FurtherTransactionColumns()};
    case kTerminations:
      return {{{"transactionId", kString}, {"username", kString}, {"message", kString}}, {}};
    case kSettings:
      break;
  }
  return {{{"name", kString},
           {"value", kString},
           {"isDynamic", kBoolean},
           {"defaultValue", kString},
           {"description", kString}},
          {{"startupValue", kString},
           {"isExplicitlySet", kBoolean},
           {"validValues", kString},
           {"isDeprecated", kBoolean}}};
}

}  // namespace

admin::Host& HostOf(Context& context) {
  context.BeginLongWork();  // So that it does not act, and then start again.
  if (admin::Host* host = context.host()) return *host;
  throw Error(ErrorCode::kInvalidArgument, "This needs a server, and a query of its own.");
}

Datum MetadataAsMap(Value metadata) {
  return metadata.type() == ValueType::kNull ? Datum::Map({}) : FromStored(std::move(metadata));
}

Procedure ProcedureFor(admin::Command command) {
  using namespace types;
  Procedure procedure{.name = "Administration", .is_volatile = true};
  procedure.inputs.assign(admin::kOperandCount, {"operand", kAny});
  if (command.waits) {
    procedure.outputs = {
        {"address", kString}, {"state", kString}, {"message", kString}, {"success", kBoolean}};
  }
  procedure.call = [command = std::move(command)](std::span<const Datum> operands,
                                                  Context& context) {
    admin::Command evaluated = command;
    std::ranges::copy(operands, evaluated.operands.begin());
    HostOf(context).Administer(std::move(evaluated));
    if (!command.waits) return RowSource();
    return SourceOf(
        {{Datum(), Datum::String("CaughtUp"), Datum::String("caught up"), Datum::Boolean(true)}});
  };
  return procedure;
}

Listing ListingOf(admin::Listing listing) {
  const auto [shown, others] = ColumnsOf(listing);
  ListedColumns columns = shown;
  columns.insert(columns.end(), others.begin(), others.end());
  const auto call = [listing, columns](std::span<const Datum> arguments, Context& context) {
    admin::Host::Names names;
    if (!arguments[0].is_null()) AddListedNames(arguments[0], names.emplace());
    Rows rows;
    for (const Datum& listed : HostOf(context).List(listing, names)) {
      context.Tick(columns.size());
      Items& row = rows.emplace_back();
      for (const Procedure::Output& column : columns) {
        const Datum* value = listed.Find(column.name);
        row.push_back(value != nullptr ? *value : Datum());
      }
    }
    return SourceOf(std::move(rows));
  };
  Listing made{{.name = "SHOW",
                .inputs = {{"names", types::kAny}},
                .outputs = columns,
                .call = call,
                .is_volatile = true}};
  for (const Procedure::Output& column : shown) made.default_outputs.push_back(column.name);
  return made;
}

}  // namespace nexus::cypher
