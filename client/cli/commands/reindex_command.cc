#include "client/cli/commands/invocation.h"
#include "client/cli/commands/stopped_options.h"
#include "storage/database.h"

namespace nexus::cli {
namespace {

void RunReindex(Invocation& invocation) {
  if (const std::optional<std::string> directory = DataDirOf(invocation.arguments())) {
    Database(OptionsToOpen(*directory, KeySourceOf(invocation.arguments()))).RebuildIndexes();
  } else {
    invocation.client().RebuildIndexes();
  }
  invocation.printer().Print({{"rebuilt", RawJson{"true"}}}, "Rebuilt the indexes and the counts.");
}

}  // namespace

Command ReindexCommand() {
  return {.name = "reindex",
          .summary = "Rebuild the indexes and the counts from the stores",
          .options = StoppedOptions("Work on a stopped database's files, and ask no server"),
          .notes = "Reads go on meanwhile, and writes wait.",
          .examples = {"nexus reindex", "nexus reindex --data-dir data"},
          .run = RunReindex};
}

}  // namespace nexus::cli
