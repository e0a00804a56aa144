// Shell completion scripts, made from the command definitions.
#pragma once

#include <string>

#include "client/cli/arguments/command.h"

namespace nexus::cli {

std::string BashCompletion(const Command& root);
std::string ZshCompletion(const Command& root);
std::string FishCompletion(const Command& root);

}  // namespace nexus::cli
