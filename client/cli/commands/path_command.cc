#include <fmt/format.h>

#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/graph_records.h"

namespace nexus::cli {
namespace {

RawJson ArrayOf(const GraphRecords& records, const auto& items) {
  std::vector<std::string> objects;
  for (const auto& item : items) objects.push_back(ToJson(records.Of(item)));
  return {fmt::format("[{}]", fmt::join(objects, ","))};
}

// A row for each node, with the relationship that leads to it.
void PrintSteps(Printer& printer, const GraphRecords& records, const v1::Path& path) {
  const Cell none = static_cast<const v1::Value*>(nullptr);
  const Record first = records.Of(
      path.nodes(0), {{"step", uint64_t{0}}, {"rel", none}, {"direction", none}, {"type", none}});
  printer.BeginRows(first);
  printer.AddRow(first);
  for (int i = 1; i < path.nodes_size(); ++i) {
    const v1::Relationship& relationship = path.relationships().at(i - 1);
    const bool forward = relationship.end_node_id() == path.nodes(i).id();
    printer.AddRow(records.Of(path.nodes(i), {{"step", static_cast<uint64_t>(i)},
                                              {"rel", relationship.id()},
                                              {"direction", forward ? "out" : "in"},
                                              {"type", relationship.type()}}));
  }
  printer.EndRows();
}

void RunPath(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  v1::FindShortestPathRequest request;
  request.set_start_node_id(*arguments.Number("START"));
  request.set_end_node_id(*arguments.Number("END"));
  request.set_max_depth(arguments.Number("--max-depth", 1, UINT32_MAX).value_or(0));
  SetRelationshipFilter(arguments, request);
  SetProjection(arguments, request);

  const v1::FindShortestPathResponse response = invocation.client().FindShortestPath(request);
  const v1::Path& path = response.path();
  if (path.nodes().empty()) {
    const bool narrowed = request.direction() != v1::DIRECTION_BOTH || !request.types().empty() ||
                          request.max_depth() > 0;
    throw client::Error(
        v1::ERROR_CODE_NOT_FOUND,
        fmt::format("There is no path from node {} to node {}{}.", request.start_node_id(),
                    request.end_node_id(), narrowed ? " that the options allow" : ""));
  }
  const GraphRecords records(invocation);
  Printer& printer = invocation.printer();
  if (printer.format() != OutputFormat::kJson) return PrintSteps(printer, records, path);
  printer.Print({{"length", static_cast<uint64_t>(path.relationships_size())},
                 {"nodes", ArrayOf(records, path.nodes())},
                 {"relationships", ArrayOf(records, path.relationships())}});
}

}  // namespace

Command PathCommand() {
  return {.name = "path",
          .summary = "Find a shortest path between two nodes",
          .options = {IdOption("START", "The first node's id"),
                      IdOption("END", "The last node's id"),
                      DirectionOption(),
                      TypeFilterOption(),
                      {"--max-depth", "N", "Take at most N hops"},
                      ProjectionOption()},
          .notes = "If there is no path, the exit code is 3.",
          .examples = {"nexus path 0 12 --direction out --property name"},
          .run = RunPath};
}

}  // namespace nexus::cli
