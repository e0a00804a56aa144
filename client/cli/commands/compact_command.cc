#include <fmt/format.h>

#include "base/text/number_text.h"
#include "client/cli/commands/invocation.h"

namespace nexus::cli {
namespace {

void RunCompact(Invocation& invocation) {
  const v1::CompactResponse done = invocation.client().Compact();
  invocation.printer().Print(
      {{"bytes_before", done.bytes_before()}, {"bytes_after", done.bytes_after()}},
      fmt::format("Compacted {} to {}.", FormatBytes(done.bytes_before()),
                  FormatBytes(done.bytes_after())));
}

}  // namespace

Command CompactCommand() {
  return {.name = "compact",
          .summary = "Give the disk back the space of deleted data",
          .notes =
              "Reads go on meanwhile, and writes wait. It needs room for a copy of the live data.\n"
              "The server also does this by itself: see compaction_dead_percent.",
          .examples = {"nexus compact"},
          .run = RunCompact};
}

}  // namespace nexus::cli
