#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace nexus::cli {

// Reads the words of an `@FILE`. A line holds a positional argument, or options as `--name=value`
// or `--name value`; a value may hold spaces, and may be in quotes. `#` starts a comment line.
std::vector<std::string> ReadArgumentsFile(const std::filesystem::path& path);

// Reads a small text file whole, in whatever encoding it has. "-" is standard input.
std::string ReadTextFile(const std::filesystem::path& path);

}  // namespace nexus::cli
