#include "client/cli/commands/invocation.h"
#include "client/cli/commands/stopped_options.h"
#include "storage/database.h"
#include "storage/maintenance/stopped_database.h"

namespace nexus::cli {
namespace {

void ReindexStopped(const std::string& directory, const KeySource& key) {
  // Opening a directory that has no database would make one.
  static_cast<void>(StoppedDatabase(NativeFileSystem(), directory, key));
  Database database(
      {.directory = directory,
       .cache_size_bytes = uint64_t{256} << 20,
       .wal_retention = std::chrono::years(100),  // The server's setting is not known.
       .compaction_dead_percent = 0,
       .encryption_key = key});
  database.RebuildIndexes();
}

void RunReindex(Invocation& invocation) {
  if (const std::optional<std::string> directory = DataDirOf(invocation.arguments())) {
    ReindexStopped(*directory, KeySourceOf(invocation.arguments()));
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
