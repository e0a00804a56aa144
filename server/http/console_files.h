#pragma once

#include <optional>
#include <string_view>

#include "server/http/messages/exchange.h"

namespace nexus::http {

// One of the files of client/console, which are built into the program.
std::optional<Page> FindConsoleFile(const RequestHead& head);

}  // namespace nexus::http
