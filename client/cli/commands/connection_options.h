// The options that say which server to call, how, and as whom.
#pragma once

#include <vector>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "client/cpp/client.h"

namespace nexus::cli {

std::vector<Option> ConnectionOptions();

// From those options and their variables. It may ask the terminal for a password.
client::Client Connect(const Arguments& arguments);
// Likewise, but it leaves users and tokens alone.
client::Client ConnectAnonymously(const Arguments& arguments);

}  // namespace nexus::cli
