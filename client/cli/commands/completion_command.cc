#include "client/cli/arguments/completion.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/root_command.h"

namespace nexus::cli {
namespace {

void RunCompletion(Invocation& invocation) {
  const std::string shell = *invocation.arguments().Last("SHELL");
  const auto generate =
      shell == "bash" ? BashCompletion : (shell == "zsh" ? ZshCompletion : FishCompletion);
  invocation.printer().out().Write(generate(RootCommand()));
}

}  // namespace

Command CompletionCommand() {
  return {
      .name = "completion",
      .summary = "Print a shell's completion script",
      .options = {{.name = "SHELL", .required = true, .choices = {"bash", "zsh", "fish"}}},
      .examples = {"source <(nexus completion bash)",
                   "nexus completion fish > ~/.config/fish/completions/nexus.fish"},
      .run = RunCompletion,
  };
}

}  // namespace nexus::cli
