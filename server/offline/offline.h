// nexusd's side of the CLI's commands on a stopped database. offline.proto has the protocol.
#pragma once

#include <string_view>

namespace nexus::offline {

// nexusd's only argument in this mode. The number of the socket follows it.
inline constexpr std::string_view kFlag = "--offline=";

// Answers one request. It throws only if it cannot talk to the CLI. From the first reply on, the
// process is killed if the CLI ends.
void Serve(std::string_view socket_number);

}  // namespace nexus::offline
