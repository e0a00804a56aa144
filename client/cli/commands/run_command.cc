#include "base/text/printable.h"
#include "client/cli/arguments/arguments_file.h"
#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/query/script_runner.h"

namespace nexus::cli {
namespace {

void RunFile(Invocation& invocation) {
  PropertyMap parameters = ParametersOf(invocation.arguments());
  const std::string path = *invocation.arguments().Last("FILE");
  const std::string script = ReadTextFile(path);
  Session session(invocation.client(), invocation.printer(), std::move(parameters));
  RunScript(session, path == "-" ? "standard input" : Printable(path), script);
}

}  // namespace

Command RunCommand() {
  return {.name = "run",
          .summary = "Run a file of Cypher statements",
          .options = {{.name = "FILE",
                       .help = "Statements that end in semicolons; - is standard input",
                       .required = true,
                       .is_path = true},
                      ParametersOption()},
          .notes =
              "Each statement commits by itself, unless it lies between the lines :begin and\n"
              ":commit. The first failure stops the run, and says what stays committed.",
          .examples = {"nexus run schema.cypher", "nexus run load.cypher --params @rows.json"},
          .run = RunFile};
}

}  // namespace nexus::cli
