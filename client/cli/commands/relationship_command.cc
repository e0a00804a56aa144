#include <fmt/format.h>

#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/graph_records.h"

namespace nexus::cli {
namespace {

// In one transaction, so that what is printed is what this command left.
void WriteAndPrintRelationship(Invocation& invocation, const client::Batch& batch) {
  client::Transaction transaction = invocation.client().BeginWrite(v1::CONCURRENCY_EXCLUSIVE);
  const v1::Relationship relationship =
      transaction.GetRelationship(transaction.Mutate(batch).results().at(0).id());
  transaction.Commit();
  invocation.printer().Print(GraphRecords(invocation).Of(relationship));
}

void RunRelationshipCreate(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  client::Batch batch;
  batch.CreateRelationship(*arguments.Number("START"), *arguments.Last("--type"),
                           *arguments.Number("END"), PropertiesOf(arguments));
  WriteAndPrintRelationship(invocation, batch);
}

void RunRelationshipGet(Invocation& invocation) {
  v1::GetRelationshipRequest request;
  request.set_id(*invocation.arguments().Number("ID"));
  SetProjection(invocation.arguments(), request);
  const v1::GetRelationshipResponse response = invocation.client().GetRelationship(request);
  invocation.printer().Print(GraphRecords(invocation).Of(response.relationship()));
}

void RunRelationshipUpdate(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  client::Batch batch;
  v1::UpdateRelationship& update =
      batch.UpdateRelationship(*arguments.Number("ID"), PropertiesOf(arguments));
  CopyAll(arguments, "--remove-property", *update.mutable_remove_properties());
  update.set_replace_properties(arguments.Flag("--replace"));
  WriteAndPrintRelationship(invocation, batch);
}

void RunRelationshipDelete(Invocation& invocation) {
  const uint64_t id = *invocation.arguments().Number("ID");
  client::Batch batch;
  batch.DeleteRelationship(id);
  const uint64_t epoch = invocation.client().Mutate(batch).epoch();
  invocation.printer().Print({{"id", id}, {"epoch", epoch}},
                             fmt::format("Deleted relationship {}.", id));
}

}  // namespace

Command RelationshipCommand() {
  const Option id = IdOption("ID", "The relationship's id");
  const Command create = {
      .name = "create",
      .summary = "Create a relationship",
      .options = {IdOption("START", "The id of the node that it leaves"),
                  IdOption("END", "The id of the node that it points to"),
                  {.name = "--type", .value = "TYPE", .help = "Its type", .required = true},
                  PropertiesOption("Its properties")},
      .examples = {R"(nexus rel create 0 1 --type INFLUENCED --props '{"weight": 0.5}')"},
      .run = RunRelationshipCreate};
  const Command get = {.name = "get",
                       .summary = "Show a relationship",
                       .options = {id, ProjectionOption()},
                       .examples = {"nexus rel get 0"},
                       .run = RunRelationshipGet};
  const Command update = {
      .name = "update",
      .summary = "Change a relationship's properties",
      .options = {id,
                  PropertiesOption("Properties to set, or with null to remove"),
                  RepeatedOption("--remove-property", "KEY", "A property to remove"),
                  {"--replace", "", "Remove every property that --props does not name"}},
      .examples = {R"(nexus rel update 0 --props '{"weight": 1.0}')"},
      .run = RunRelationshipUpdate};
  const Command remove = {.name = "delete",
                          .summary = "Delete a relationship",
                          .options = {id},
                          .examples = {"nexus rel delete 0"},
                          .run = RunRelationshipDelete};
  return {.name = "rel",
          .summary = "Create, get, update or delete a relationship",
          .examples = {create.examples[0], get.examples[0]},
          .subcommands = {create, get, update, remove}};
}

}  // namespace nexus::cli
