#pragma once

#include <string_view>

#include "client/cli/query/session.h"

namespace nexus::cli {

// Runs a script's pieces in order, up to the first failure, which it throws with the place in
// `name` and with what was committed before. Warnings and the summed counts go to standard error.
void RunScript(Session& session, std::string_view name, std::string_view script);

// The same for a file that :source names. A transaction may span its start or its end, and the
// caller reports what was committed.
void RunIncludedScript(Session& session, std::string_view name, std::string_view script);

// Writes the warnings of a statement that came from no file to standard error.
void NoteWarnings(const v1::QuerySummary& summary);

}  // namespace nexus::cli
