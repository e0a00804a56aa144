#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/graph_records.h"

namespace nexus::cli {
namespace {

void ListNeighbors(Invocation& invocation, uint64_t id) {
  const Arguments& arguments = invocation.arguments();
  Printer& printer = invocation.printer();
  const bool is_json = printer.format() == OutputFormat::kJson;
  v1::ListNeighborsRequest request;
  request.set_node_id(id);
  request.set_include_nodes(true);
  request.set_include_relationship_properties(is_json);
  request.set_limit(LimitOf(arguments));
  SetRelationshipFilter(arguments, request);
  SetProjection(arguments, request);

  const GraphRecords records(invocation);
  const auto record_of = [&](const v1::Neighbor& neighbor) {
    const v1::Relationship& relationship = neighbor.relationship();
    const bool leaves =
        relationship.start_node_id() == id && request.direction() != v1::DIRECTION_INCOMING;
    const Field direction = {"direction", leaves ? "out" : "in"};
    if (!is_json) {
      return records.Of(neighbor.node(),
                        {{"rel", relationship.id()}, direction, {"type", relationship.type()}});
    }
    Record record = records.Of(neighbor.node());
    record.push_back(direction);
    record.push_back({"relationship", RawJson{ToJson(records.Of(relationship))}});
    return record;
  };
  client::NeighborStream neighbors = invocation.client().ListNeighbors(request);
  printer.BeginRows(record_of(v1::Neighbor::default_instance()));
  for (const v1::Neighbor& neighbor : neighbors) printer.AddRow(record_of(neighbor));
  printer.EndRows();
}

void Traverse(Invocation& invocation, uint64_t id, uint32_t depth) {
  const Arguments& arguments = invocation.arguments();
  v1::TraverseRequest request;
  request.add_start_node_ids(id);
  request.set_max_depth(depth);
  request.set_include_nodes(true);
  request.set_limit(LimitOf(arguments));
  SetRelationshipFilter(arguments, request);
  SetProjection(arguments, request);

  const GraphRecords records(invocation);
  const auto record_of = [&records](const v1::ReachedNode& reached) {
    return records.Of(reached.node(), {{"depth", uint64_t{reached.depth()}}});
  };
  client::TraversalStream nodes = invocation.client().Traverse(request);
  Printer& printer = invocation.printer();
  printer.BeginRows(record_of(v1::ReachedNode::default_instance()));
  for (const v1::ReachedNode& reached : nodes) printer.AddRow(record_of(reached));
  printer.EndRows();
}

void RunNeighbors(Invocation& invocation) {
  const uint64_t id = *invocation.arguments().Number("ID");
  if (const auto depth = invocation.arguments().Number("--depth", 1, UINT32_MAX)) {
    Traverse(invocation, id, static_cast<uint32_t>(*depth));
  } else {
    ListNeighbors(invocation, id);
  }
}

}  // namespace

Command NeighborsCommand() {
  return {.name = "neighbors",
          .summary = "List the nodes next to a node, or within some hops of it",
          .options = {IdOption("ID", "The node's id"),
                      DirectionOption(),
                      TypeFilterOption(),
                      {"--depth", "N", "List each node within N hops once, nearest first"},
                      ProjectionOption(),
                      LimitOption()},
          .notes = "Without --depth there is a row for each relationship.",
          .examples = {"nexus neighbors 0 --direction out --type INFLUENCED",
                       "nexus neighbors 0 --depth 2 --property name"},
          .run = RunNeighbors};
}

}  // namespace nexus::cli
