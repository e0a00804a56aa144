#include "client/cli/commands/connection_options.h"
#include "client/cli/commands/invocation.h"
#include "client/cpp/error.h"

namespace nexus::cli {
namespace {

void RunHealth(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const auto timeout = arguments.Duration("--timeout").value_or(std::chrono::seconds(10));
  if (!ConnectAnonymously(arguments).WithTimeout(timeout).IsServing()) {
    throw client::Error(v1::ERROR_CODE_UNAVAILABLE, "The server is shutting down.");
  }
  invocation.printer().Print({{"status", "SERVING"}}, "SERVING");
}

}  // namespace

Command HealthCommand() {
  return {.name = "health",
          .summary = "Exit with 0 if the server is serving",
          .notes = "It needs no credentials. Unless --timeout says otherwise, it waits up to 10s.",
          .examples = {"nexus health", "nexus health --tls-ca ca.pem --tls-server-name db.example"},
          .run = RunHealth};
}

}  // namespace nexus::cli
