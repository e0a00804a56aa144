// Makes users' text safe to show: it can neither command a terminal nor reorder the text near it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace nexus {

// Whether a terminal would act on the character, and not draw it.
bool IsControl(int32_t code_point);

// One line of valid UTF-8, with control characters and stray bytes as escapes such as \n and \x1b.
std::string Printable(std::string_view text);

// The first 60 characters as Printable shows them, in quotes. Unlike Quoted in base/error.h, it
// leaves quotes and backslashes as they are, so that a piece of a file looks as it does there.
std::string QuotedExcerpt(std::string_view text);

// The terminal columns that printable text takes.
size_t DisplayWidth(std::string_view text);

}  // namespace nexus
