// The loops over all bytes of a file, in the widest vectors that the processor has.
#pragma once

#include <string>
#include <string_view>

namespace nexus::code {

size_t CountNewlines(std::string_view text);

// As std::string_view::find.
size_t FindBytes(std::string_view text, std::string_view sought);

// Sets `out` to the text with its ASCII letters in lower case. Returns whether it is all ASCII.
bool LowerAscii(std::string_view text, std::string& out);

}  // namespace nexus::code
