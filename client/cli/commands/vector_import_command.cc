#include <fmt/format.h>

#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/vector_options.h"
#include "client/cli/vectors/vector_importer.h"

namespace nexus::cli {
namespace {

void RunVectorImport(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const VectorImport result =
      ImportVectors(invocation.client(), *arguments.Last("FILE"),
                    IndexDefinitionOf(arguments, arguments.Last("--index").value_or("")));
  const IndexDefinition& index = result.index;
  std::string sentence = fmt::format(
      "Imported {} of {} into the index {} ({}).", FormatCount(result.imported, "vector"),
      FormatCount(*index.dimensions, "dimension"), QuotedExcerpt(index.name), *index.metric);
  if (result.deleted > 0) {
    sentence += fmt::format(" Left out {}.", FormatCount(result.deleted, "deleted vector"));
  }
  AwaitIndex(invocation, index.name, sentence);
  invocation.printer().Print({{"imported", result.imported},
                              {"deleted", result.deleted},
                              {"dimensions", *index.dimensions},
                              {"index", index.name},
                              {"metric", *index.metric},
                              {"epoch", result.epoch}},
                             sentence);
}

}  // namespace

Command VectorImportCommand() {
  return {
      .name = "import",
      .summary = "Make a node of each vector in a file, and index them",
      .options = WithIndexOptions(
          {{.name = "FILE",
            .help = "An EdgeVec snapshot, .npy or .fvecs; - is standard input",
            .required = true,
            .is_path = true},
           {"--label", "LABEL", "The nodes' label", /*required=*/true},
           {"--property", "KEY", "The property for the vectors", /*required=*/true},
           {"--index", "NAME", "The name of a new index (default: LABEL_KEY)"}}),
      .notes =
          "It imports all or nothing. The property `id` is EdgeVec's id, or else the row from 0,\n"
          "and EdgeVec's metadata becomes properties. If the label and property have an index,\n"
          "that one is used, with its metric.",
      .examples =
          {"nexus vector import chunks.npy --label Chunk --property embedding --index chunks",
           "nexus vector import index.evec --label Item --property vector --metric l2"},
      .run = RunVectorImport};
}

}  // namespace nexus::cli
