// For commands that work on a stopped database's files, and ask no server.
#pragma once

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "offline.pb.h"

namespace nexus::cli {

// --data-dir, and the two ways to name a key.
std::vector<Option> StoppedOptions(std::string data_dir_help, bool data_dir_is_required = false);

// A request that lacks only its command. The key is from the options, or else from the variables
// that the server would take it from.
offline::Request OfflineRequest(const Arguments& arguments, const std::string& directory);

// Empty if the command is to ask a server. Throws BadInput for a key without a directory.
std::optional<std::string> DataDirOf(const Arguments& arguments);

}  // namespace nexus::cli
