#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/stopped_options.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/message_json.h"
#include "storage/recovery/accept_loss.h"

namespace nexus::cli {
namespace {

void RunRecover(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const DatabaseOptions options =
      OptionsToOpen(DataDirOf(arguments).value(), KeySourceOf(arguments));
  const InterruptGuard guard("The recovery is not complete. Run it again.");
  const std::optional<AcceptedLoss> loss = AcceptLoss(options);
  if (!loss) {
    return invocation.printer().Print({{"lost", RawJson{"false"}}},
                                      "The WAL is whole, and no commit was lost.");
  }
  std::string text = Printable(loss->description);
  std::vector<std::string> copies;
  for (const Path& copy : loss->copies) {
    text += fmt::format("\nWhat was cut off is kept in {}.", Printable(copy.native()));
    AppendJson(std::string_view(copy.native()), copies.emplace_back());
  }
  text += fmt::format(
      "\nThe database now holds the commits up to {}, as epoch {}. Start it, and take a full "
      "backup.",
      loss->last_kept, Next(loss->last_known));
  invocation.printer().Print({{"lost", RawJson{"true"}},
                              {"last_kept_epoch", Raw(loss->last_kept)},
                              {"last_known_epoch", Raw(loss->last_known)},
                              {"epoch", Raw(Next(loss->last_known))},
                              {"kept_files", RawJson{fmt::format("[{}]", fmt::join(copies, ","))}}},
                             text);
}

}  // namespace

Command RecoverCommand() {
  std::vector<Option> options = StoppedOptions("The stopped database", true);
  options.push_back({.name = "--accept-data-loss",
                     .help = "Give up the first lost commit and every later one",
                     .required = true});
  return {
      .name = "recover",
      .summary = "Make a database start whose WAL has lost commits",
      .options = options,
      .notes =
          "It asks no server: run it on the server's machine, as the user that nexusd runs as.\n"
          "`nexus verify --data-dir DIR` shows which commits are lost, and changes nothing.",
      .examples = {"nexus recover --data-dir data --accept-data-loss"},
      .run = RunRecover};
}

}  // namespace nexus::cli
