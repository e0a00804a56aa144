#pragma once

#include <span>
#include <string>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"

namespace nexus::cli {

struct ParsedCommandLine {
  // Null if the words only asked for help or the version, which is then in `reply`.
  const Command* command = nullptr;
  Arguments arguments;
  std::string reply;
};

// `words` does not include the program's name. Throws BadInput.
ParsedCommandLine ParseCommandLine(const Command& root, std::span<const std::string> words);

}  // namespace nexus::cli
