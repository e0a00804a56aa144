#pragma once

#include <string>
#include <string_view>

namespace nexus::formats {

// Appends a comma-separated field, in quotes if it needs them.
void AppendCsvField(std::string_view field, std::string& out);

// Likewise, for a user's text: if a spreadsheet would run it as a formula, it gets an apostrophe in
// front. Empty text is written as "", to tell it from no value.
void AppendCsvText(std::string_view text, std::string& out);

}  // namespace nexus::formats
