#pragma once

#include <optional>
#include <string_view>

#include "server/http/messages/exchange.h"

namespace nexus::http {

// One of the files of client/console, which are built into the program.
std::optional<Page> FindConsoleFile(std::string_view path);

}  // namespace nexus::http
