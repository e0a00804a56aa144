#include <fmt/format.h>

#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/graph_records.h"

namespace nexus::cli {
namespace {

// In one transaction, so that what is printed is what this command left.
void WriteAndPrintNode(Invocation& invocation, const client::Batch& batch) {
  client::Transaction transaction = invocation.client().BeginWrite(v1::CONCURRENCY_EXCLUSIVE);
  const v1::Node node = transaction.GetNode(transaction.Mutate(batch).results().at(0).id());
  transaction.Commit();
  invocation.printer().Print(GraphRecords(invocation).Detailed(node));
}

void SetExpectedVersion(const Arguments& arguments, auto& mutation) {
  if (const auto version = arguments.Number("--if-version", 0, UINT32_MAX)) {
    mutation.set_expected_version(static_cast<uint32_t>(*version));
  }
}

void RunNodeCreate(Invocation& invocation) {
  const std::span<const std::string> labels = invocation.arguments().All("--label");
  client::Batch batch;
  batch.CreateNode({labels.begin(), labels.end()}, PropertiesOf(invocation.arguments()));
  WriteAndPrintNode(invocation, batch);
}

void RunNodeGet(Invocation& invocation) {
  v1::GetNodeRequest request;
  request.set_id(*invocation.arguments().Number("ID"));
  SetProjection(invocation.arguments(), request);
  const v1::GetNodeResponse response = invocation.client().GetNode(request);
  invocation.printer().Print(GraphRecords(invocation).Detailed(response.node()));
}

void RunNodeUpdate(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  client::Batch batch;
  v1::UpdateNode& update = batch.UpdateNode(*arguments.Number("ID"), PropertiesOf(arguments));
  CopyAll(arguments, "--add-label", *update.mutable_add_labels());
  CopyAll(arguments, "--remove-label", *update.mutable_remove_labels());
  CopyAll(arguments, "--remove-property", *update.mutable_remove_properties());
  update.set_replace_properties(arguments.Flag("--replace"));
  SetExpectedVersion(arguments, update);
  WriteAndPrintNode(invocation, batch);
}

void RunNodeDelete(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const uint64_t id = *arguments.Number("ID");
  client::Batch batch;
  v1::DeleteNode& removal = batch.DeleteNode(id);
  removal.set_detach(arguments.Flag("--detach"));
  SetExpectedVersion(arguments, removal);
  const uint64_t epoch = invocation.client().Mutate(batch).epoch();
  invocation.printer().Print({{"id", id}, {"epoch", epoch}}, fmt::format("Deleted node {}.", id));
}

}  // namespace

Command NodeCommand() {
  const Option id = IdOption("ID", "The node's id");
  const Option if_version = {"--if-version", "N", "Fail unless the node has this version"};
  const Command create = {
      .name = "create",
      .summary = "Create a node",
      .options = {RepeatedOption("--label", "LABEL", "A label"),
                  PropertiesOption("Its properties")},
      .examples = {R"(nexus node create --label Language --props '{"name": "Go", "year": 2009}')",
                   R"(nexus node create --props '{"released": {"$date": "2012-03-28"}}')"},
      .run = RunNodeCreate};
  const Command get = {.name = "get",
                       .summary = "Show a node",
                       .options = {id, ProjectionOption()},
                       .examples = {"nexus node get 0 --format json"},
                       .run = RunNodeGet};
  const Command update = {
      .name = "update",
      .summary = "Change a node's labels and properties",
      .options = {id,
                  PropertiesOption("Properties to set, or with null to remove"),
                  RepeatedOption("--remove-property", "KEY", "A property to remove"),
                  {"--replace", "", "Remove every property that --props does not name"},
                  RepeatedOption("--add-label", "LABEL", "A label to add"),
                  RepeatedOption("--remove-label", "LABEL", "A label to remove"),
                  if_version},
      .examples = {R"(nexus node update 0 --add-label Compiled --props '{"year": 1957}')"},
      .run = RunNodeUpdate};
  const Command remove = {
      .name = "delete",
      .summary = "Delete a node",
      .options = {id, {"--detach", "", "Delete its relationships too"}, if_version},
      .examples = {"nexus node delete 0 --detach"},
      .run = RunNodeDelete};
  return {.name = "node",
          .summary = "Create, get, update or delete a node",
          .examples = {create.examples[0], get.examples[0]},
          .subcommands = {create, get, update, remove}};
}

}  // namespace nexus::cli
