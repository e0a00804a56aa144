#include <fmt/format.h>

#include "base/text/number_text.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/output/upkeep_bar.h"

namespace nexus::cli {
namespace {

void RunCompact(Invocation& invocation) {
  std::optional<UpkeepBar> bar(std::in_place, invocation.client(), "compaction", "Compacting");
  const v1::CompactResponse done = invocation.client().Compact();
  bar.reset();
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
              "Reads and writes go on meanwhile. It needs room for a copy of the live data.\n"
              "The server also does this by itself: see compaction_dead_percent.",
          .examples = {"nexus compact"},
          .run = RunCompact};
}

}  // namespace nexus::cli
