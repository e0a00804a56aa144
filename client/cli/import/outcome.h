// Tells the user what became of an import that did not end well.
#pragma once

#include "base/error.h"

namespace nexus::cli {

inline constexpr const char* kNothingImported = "Nothing was imported.";
inline constexpr const char* kOutcomeUnknown =
    "The import may or may not have been committed: see `nexus status`.";

// Adds one of those after the cause, and before any lines of advice.
Error WithOutcome(const Error& error, bool committing);

}  // namespace nexus::cli
