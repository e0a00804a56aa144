#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace nexus::cli {

// Splits at commas, other than those between a pattern's braces, as in `part[0-9]{1,3}.csv`.
std::vector<std::string> SplitFileList(std::string_view text);

// If there is no such file, the last part of `path` is a regular expression, as in neo4j-admin, or
// a shell pattern, whichever matches more. Matches come in natural order: part2 before part10.
// With none, it returns `path`.
std::vector<std::filesystem::path> ExpandFilePattern(const std::filesystem::path& path);

}  // namespace nexus::cli
