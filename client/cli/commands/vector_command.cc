#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cli/commands/vector_options.h"

namespace nexus::cli {
namespace {

void RunVectorCreate(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const IndexDefinition index = IndexDefinitionOf(arguments, *arguments.Last("NAME"));
  const bool created =
      CreateVectorIndex(invocation.client(), index, arguments.Flag("--if-not-exists"));
  const std::string sentence =
      created ? fmt::format("Created the vector index {}.", QuotedExcerpt(index.name))
              : "There is an index with that name, or on that property, already.";
  if (created) AwaitIndex(invocation, index.name, sentence);
  invocation.printer().Print({{"name", index.name}, {"created", RawJson{fmt::to_string(created)}}},
                             sentence);
}

void RunVectorDrop(Invocation& invocation) {
  const std::string name = *invocation.arguments().Last("NAME");
  DropVectorIndex(invocation.client(), name);
  invocation.printer().Print({{"name", name}},
                             fmt::format("Dropped the vector index {}.", QuotedExcerpt(name)));
}

Record RecordOf(const VectorIndex& index, OutputFormat format) {
  const IndexDefinition& definition = index.definition;
  const Cell unknown = RawJson{format == OutputFormat::kJson ? "null" : ""};
  return {{"name", definition.name},
          {"entity", definition.property.noun()},
          {"label_or_type", definition.property.label_or_type},
          {"property", definition.property.key},
          {"dimensions", definition.dimensions ? Cell(*definition.dimensions) : unknown},
          {"metric", definition.metric ? Cell(*definition.metric) : unknown},
          {"m", definition.m.value_or(0)},
          {"ef_construction", definition.ef_construction.value_or(0)},
          {"state", index.is_online ? "online" : "populating"},
          {"percent", index.percent_built},
          {"vectors", index.vectors},
          {"pending", index.pending},
          {"tombstones", index.tombstones},
          {"memory_bytes", index.memory_bytes}};
}

void RunVectorList(Invocation& invocation) {
  const std::vector<VectorIndex> indexes = ListVectorIndexes(invocation.client());
  Printer& printer = invocation.printer();
  printer.BeginRows(RecordOf({.definition = {.dimensions = 0}}, printer.format()));
  for (const VectorIndex& index : indexes) printer.AddRow(RecordOf(index, printer.format()));
  printer.EndRows();
}

}  // namespace

Command VectorCommand() {
  const Option name = {.name = "NAME", .help = "The index's name", .required = true};
  const Command create = {
      .name = "create",
      .summary = "Make a vector index",
      .options = WithIndexOptions(
          {name,
           {"--label", "LABEL", "Index the nodes with this label"},
           {"--type", "TYPE", "Index the relationships of this type"},
           {"--property", "KEY", "The property that holds the vectors", /*required=*/true},
           {"--dimensions", "N", "Their length (default: that of the first)"},
           {"--if-not-exists", "", "Do nothing if the name or the property has an index"}}),
      .notes = "Searches give right answers while the index is being built, but take longer.",
      .examples = {"nexus vector create chunks --label Chunk --property embedding"},
      .run = RunVectorCreate};
  const Command drop = {.name = "drop",
                        .summary = "Remove a vector index, and keep the vectors",
                        .options = {name},
                        .examples = {"nexus vector drop chunks"},
                        .run = RunVectorDrop};
  const Command list = {.name = "list",
                        .summary = "List the vector indexes, and how far each is built",
                        .examples = {"nexus vector list"},
                        .run = RunVectorList};
  const Command load = VectorImportCommand();
  const Command search = VectorSearchCommand();
  return {.name = "vector",
          .summary = "Search vectors, manage their indexes, and import or export them",
          .examples = {load.examples[0], search.examples[0], list.examples[0]},
          .subcommands = {search, create, list, drop, load, VectorExportCommand()}};
}

}  // namespace nexus::cli
