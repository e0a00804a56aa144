// The parts of `nexus code`.
#pragma once

#include "client/cli/commands/invocation.h"

namespace nexus::cli {

Command CodeIndexCommand();
Command CodeSearchCommand();

// From --lang, which may repeat and may list several. Short names such as "py" become whole.
std::vector<std::string> LanguagesOf(const Arguments& arguments);
// Each value of an option that may repeat, cut at its commas.
std::vector<std::string> ListedValues(const Arguments& arguments, std::string_view option);

// Says on standard error which files' symbols are missing.
void NoteUnparsed(std::span<const std::string> paths);

}  // namespace nexus::cli
