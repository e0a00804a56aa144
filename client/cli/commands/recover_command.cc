#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/offline_call.h"
#include "client/cli/commands/stopped_options.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/message_json.h"

namespace nexus::cli {
namespace {

void RunRecover(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  offline::Request request = OfflineRequest(arguments, DataDirOf(arguments).value());
  request.mutable_recover();
  const InterruptGuard guard("The recovery is not complete. Run it again.");
  const offline::Recovered loss = CallOffline(request).recovered();
  if (!loss.lost()) {
    return invocation.printer().Print({{"lost", RawJson{"false"}}},
                                      "The WAL is whole, and no commit was lost.");
  }
  std::string text = Printable(loss.description());
  std::vector<std::string> copies;
  for (const std::string& copy : loss.copies()) {
    text += fmt::format("\nWhat was cut off is kept in {}.", Printable(copy));
    copies.push_back(JsonString(copy));
  }
  text += fmt::format(
      "\nThe database now holds the commits up to {}, as epoch {}. Start it, and take a full "
      "backup.",
      loss.last_kept_epoch(), loss.last_known_epoch() + 1);
  invocation.printer().Print({{"lost", RawJson{"true"}},
                              {"last_kept_epoch", loss.last_kept_epoch()},
                              {"last_known_epoch", loss.last_known_epoch()},
                              {"epoch", loss.last_known_epoch() + 1},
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
