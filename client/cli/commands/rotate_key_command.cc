#include "client/cli/commands/invocation.h"

namespace nexus::cli {
namespace {

void RunRotateKey(Invocation& invocation) {
  const bool changed = invocation.client().RotateKey().changed();
  invocation.printer().Print(
      {{"changed", RawJson{changed ? "true" : "false"}}},
      changed ? "The database now needs the new key. Keep the old one for older backups."
              : "Nothing changed: the server's first key is the one in use.");
}

}  // namespace

Command RotateKeyCommand() {
  return {.name = "rotate-key",
          .summary = "Have the server take up a new encryption key",
          .notes =
              "First put the new key above the old one, in the server's encryption_key_file or in\n"
              "what its encryption_key_command prints.",
          .examples = {"nexus rotate-key"},
          .run = RunRotateKey};
}

}  // namespace nexus::cli
