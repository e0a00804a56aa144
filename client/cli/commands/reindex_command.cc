#include "client/cli/commands/invocation.h"
#include "client/cli/commands/offline_call.h"
#include "client/cli/commands/stopped_options.h"
#include "client/cli/output/upkeep_bar.h"

namespace nexus::cli {
namespace {

void RunReindex(Invocation& invocation) {
  if (const std::optional<std::string> directory = DataDirOf(invocation.arguments())) {
    offline::Request request = OfflineRequest(invocation.arguments(), *directory);
    request.mutable_reindex();
    CallOffline(request);
  } else {
    const UpkeepBar bar(invocation.client(), "reindexing", "Reindexing");
    invocation.client().RebuildIndexes();
  }
  invocation.printer().Print({{"rebuilt", RawJson{"true"}}}, "Rebuilt the indexes and the counts.");
}

}  // namespace

Command ReindexCommand() {
  return {.name = "reindex",
          .summary = "Rebuild the indexes and the counts from the stores",
          .options = StoppedOptions("Work on a stopped database's files, and ask no server"),
          .notes = "Reads and writes go on meanwhile.",
          .examples = {"nexus reindex", "nexus reindex --data-dir data"},
          .run = RunReindex};
}

}  // namespace nexus::cli
