#pragma once

#include "offline.pb.h"

namespace nexus::cli {

// Has nexusd work on a stopped database, as server/offline/offline.proto describes. It runs the one
// beside this program, or else the one on the PATH, and that never outlives the call or the CLI.
//
// Writes the notes to standard error, and returns the result. Throws the failure, or kUnavailable
// if there is no nexusd of this version. Call it on the main thread.
offline::Reply CallOffline(const offline::Request& request);

}  // namespace nexus::cli
