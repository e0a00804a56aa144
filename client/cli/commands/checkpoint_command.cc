#include <fmt/format.h>

#include "base/text/number_text.h"
#include "client/cli/commands/invocation.h"

namespace nexus::cli {
namespace {

void RunCheckpoint(Invocation& invocation) {
  const v1::CheckpointResponse done = invocation.client().Checkpoint();
  invocation.printer().Print({{"epoch", done.epoch()}, {"pages_written", done.pages_written()}},
                             fmt::format("Checkpointed epoch {}, writing {}.", done.epoch(),
                                         FormatCount(done.pages_written(), "page")));
}

}  // namespace

Command CheckpointCommand() {
  return {.name = "checkpoint",
          .summary = "Write all commits into the store files",
          .notes = "Commits are durable without this. It leaves the next start nothing to replay.",
          .examples = {"nexus checkpoint"},
          .run = RunCheckpoint};
}

}  // namespace nexus::cli
