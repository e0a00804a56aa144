// Gathers settings from the defaults, nexus.toml, NEXUS_* variables and flags, in rising priority.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "config/settings.h"

namespace nexus::config {

struct Sources {
  std::vector<std::string> arguments;    // Without the program's name.
  std::vector<std::string> environment;  // Each NAME=VALUE.
  // Read if it exists, unless --config or NEXUS_CONFIG names a file.
  std::filesystem::path default_file = "config/nexus.toml";
};

struct Loaded {
  Settings settings;
  std::optional<std::filesystem::path> file;
  std::vector<std::string> warnings;
  // The answer to --help or --version: print it, and do not start.
  std::optional<std::string> reply;
};

// Throws kInvalidArgument, naming the flag, the variable, or the file and line.
Loaded Load(const Sources& sources);

}  // namespace nexus::config
