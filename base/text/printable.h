// Makes users' text safe to show: it can neither command a terminal nor reorder the text near it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace nexus::formats {

// Whether a terminal would act on the character, and not draw it.
bool IsControl(int32_t code_point);

// One line of valid UTF-8, with control characters and stray bytes as escapes such as \n and \x1b.
std::string Printable(std::string_view text);

// Printable text for a message: in quotes, and cut if long.
std::string Quoted(std::string_view text);

// The terminal columns that printable text takes.
size_t DisplayWidth(std::string_view text);

}  // namespace nexus::formats
