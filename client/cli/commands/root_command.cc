#include "client/cli/commands/root_command.h"

#include "client/cli/commands/connection_options.h"

namespace nexus::cli {

// In the order of the help. A new command is a file that defines its function, and a line here.
#define NEXUS_COMMANDS(EACH) \
  EACH(StatusCommand)        \
  EACH(QueryCommand)         \
  EACH(RunCommand)           \
  EACH(ShellCommand)         \
  EACH(NodeCommand)          \
  EACH(RelationshipCommand)  \
  EACH(NeighborsCommand)     \
  EACH(PathCommand)          \
  EACH(ScanCommand)          \
  EACH(RecordCommand)        \
  EACH(WatchCommand)         \
  EACH(VectorCommand)        \
  EACH(CodeCommand)          \
  EACH(ImportCommand)        \
  EACH(ExportCommand)        \
  EACH(CheckpointCommand)    \
  EACH(BackupCommand)        \
  EACH(RestoreCommand)       \
  EACH(VerifyCommand)        \
  EACH(RecoverCommand)       \
  EACH(ReindexCommand)       \
  EACH(CompactCommand)       \
  EACH(RotateKeyCommand)     \
  EACH(InspectCommand)       \
  EACH(DatabaseCommand)      \
  EACH(UserCommand)          \
  EACH(TokenCommand)         \
  EACH(RequestCommand)       \
  EACH(HealthCommand)        \
  EACH(CompletionCommand)

#define NEXUS_DECLARE_COMMAND(Function) Command Function();
#define NEXUS_MAKE_COMMAND(Function) Function(),

NEXUS_COMMANDS(NEXUS_DECLARE_COMMAND)

Command RootCommand() {
  std::vector<Option> options = {
      {.name = "--format",
       .value = "FORMAT",
       .help = "How to print results (default: table)",
       .choices = {"table", "json", "csv"}},
      {"--timeout", "TIME", "Give up on a call after, say, 500ms, 30s or 5m"}};
  for (Option& option : ConnectionOptions()) options.push_back(std::move(option));
  return {
      .name = "nexus",
      .summary = "The command-line client of the Nexus graph database",
      .options = options,
      .notes =
          "The options may also follow the command. Each command has its own --help.\n"
          "Each connection option is also a variable, such as NEXUS_SERVER or NEXUS_TLS_CA.\n"
          "NEXUS_TOKEN holds an API token itself.",
      .examples = {"nexus import @examples/sample-graph/import.args",
                   "nexus query 'MATCH (l:Language) RETURN l.name LIMIT 10'",
                   "nexus neighbors 0 --format json"},
      .subcommands = {NEXUS_COMMANDS(NEXUS_MAKE_COMMAND)},
  };
}

}  // namespace nexus::cli
