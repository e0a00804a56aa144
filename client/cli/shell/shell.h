#pragma once

#include <filesystem>

#include "client/cli/query/session.h"

namespace nexus::cli {

// Reads statements and commands from the terminal and runs them, until the user leaves. Throws only
// if it cannot reach the server at the start, or cannot write. An empty path keeps no history.
void RunShell(Session& session, Printer& printer, const std::filesystem::path& history_path);

}  // namespace nexus::cli
