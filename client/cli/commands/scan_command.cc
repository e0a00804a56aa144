#include "base/bad_input.h"
#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/graph_records.h"

namespace nexus::cli {
namespace {

template <typename Request>
Request RequestOf(const Arguments& arguments) {
  Request request;
  request.set_min_id(arguments.Number("--min-id").value_or(0));
  request.set_limit(LimitOf(arguments));
  SetProjection(arguments, request);
  return request;
}

template <typename Item>
void PrintAll(Invocation& invocation, auto items) {
  const GraphRecords records(invocation);
  Printer& printer = invocation.printer();
  printer.BeginRows(records.Of(Item::default_instance()));
  for (const Item& item : items) printer.AddRow(records.Of(item));
  printer.EndRows();
}

void RunScan(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  if (!arguments.Flag("--relationships") && arguments.All("--type").empty()) {
    auto request = RequestOf<v1::ScanNodesRequest>(arguments);
    CopyAll(arguments, "--label", *request.mutable_labels());
    return PrintAll<v1::Node>(invocation, invocation.client().ScanNodes(request));
  }
  if (!arguments.All("--label").empty()) {
    throw BadInput("--label is for nodes, and cannot go with --relationships or --type.");
  }
  auto request = RequestOf<v1::ScanRelationshipsRequest>(arguments);
  CopyAll(arguments, "--type", *request.mutable_types());
  PrintAll<v1::Relationship>(invocation, invocation.client().ScanRelationships(request));
}

}  // namespace

Command ScanCommand() {
  return {.name = "scan",
          .summary = "List nodes or relationships in the order of their ids",
          .options = {RepeatedOption("--label", "LABEL", "Only nodes with this label"),
                      {"--relationships", "", "List relationships, not nodes"},
                      RepeatedOption("--type", "TYPE", "List relationships of this type"),
                      ProjectionOption(),
                      {"--min-id", "ID", "Start at this id"},
                      LimitOption()},
          .notes = "A node must have all the labels, and a relationship one of the types.",
          .examples = {"nexus scan --label Language --property name --property year --format csv",
                       "nexus scan --type INFLUENCED --limit 10"},
          .run = RunScan};
}

}  // namespace nexus::cli
