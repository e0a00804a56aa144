// For commands that work on a stopped database's files, and ask no server.
#pragma once

#include "base/database_options.h"
#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"

namespace nexus::cli {

// --data-dir, and the two ways to name a key.
std::vector<Option> StoppedOptions(std::string data_dir_help, bool data_dir_is_required = false);

// From the options, or else the variables that the server would take it from.
KeySource KeySourceOf(const Arguments& arguments);

// Empty if the command is to ask a server. Throws BadInput for a key without a directory.
std::optional<std::string> DataDirOf(const Arguments& arguments);

// To open a stopped database and change no more than is asked. Throws kNotFound if there is none.
DatabaseOptions OptionsToOpen(const std::string& directory, const KeySource& key);

}  // namespace nexus::cli
