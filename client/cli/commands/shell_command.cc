#include <unistd.h>

#include <cstdlib>

#include "client/cli/arguments/arguments_file.h"
#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/query/script_runner.h"
#include "client/cli/shell/shell.h"

namespace nexus::cli {
namespace {

std::filesystem::path HistoryPathOf(const Arguments& arguments) {
  if (const std::optional<std::string> given = arguments.Last("--history")) {
    return *given == "off" ? "" : *given;
  }
  const char* home = std::getenv("HOME");
  return home == nullptr || *home == '\0' ? "" : std::filesystem::path(home) / ".nexus_history";
}

void StartShell(Invocation& invocation) {
  PropertyMap parameters = ParametersOf(invocation.arguments());
  // This may ask for a password, which Ctrl-C must be able to end.
  const client::Client client = invocation.client();
  Session session(client, invocation.printer(), std::move(parameters));
  if (isatty(STDIN_FILENO) == 0) return RunScript(session, "standard input", ReadTextFile("-"));
  RunShell(session, invocation.printer(), HistoryPathOf(invocation.arguments()));
}

}  // namespace

Command ShellCommand() {
  return {.name = "shell",
          .summary = "Type Cypher statements and see their results",
          .options = {ParametersOption(),
                      {.name = "--history",
                       .value = "FILE",
                       .help = "Where to keep what was typed, or off (default: ~/.nexus_history)",
                       .is_path = true}},
          .notes =
              "A statement ends with a semicolon. Tab completes, Ctrl-C cancels, Ctrl-D leaves,\n"
              "and :help lists the commands. With no terminal it does as `nexus run -`.",
          .examples = {"nexus shell"},
          .run = StartShell};
}

}  // namespace nexus::cli
