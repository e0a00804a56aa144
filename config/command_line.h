#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "config/settings.h"

namespace nexus::config {

// The arguments of nexusd, sorted but not yet checked.
struct CommandLine {
  std::optional<std::string> reply;  // To --help or --version.
  std::optional<std::string> config_file;
  std::vector<std::pair<const Setting*, std::string>> values;
  std::vector<std::string> unknown;
};

// Of a repeated flag the last counts. Throws kInvalidArgument for a flag without its value.
CommandLine ParseCommandLine(std::vector<std::string> arguments);

}  // namespace nexus::config
