#pragma once

#include <string_view>

#include "client/cli/query/session.h"
#include "client/cli/shell/line_editor.h"

namespace nexus::cli {

// Completes the last word of `text`, which is the statement so far: a label or type after a colon,
// a key after a dot or in braces, a parameter, a command or a keyword. It asks the server for names
// each time, and offers none if that fails.
Completions CompleteCypher(std::string_view text, const Session& session,
                           const client::Client& client);

}  // namespace nexus::cli
