#pragma once

#include "client/cli/arguments/command.h"

namespace nexus::cli {

// `nexus` itself: the options of every command, and the commands.
Command RootCommand();

}  // namespace nexus::cli
