// The sets of characters that Java's regular expressions name.
#pragma once

#include <unicode/uniset.h>

#include <optional>
#include <string_view>

namespace nexus::cypher::regex {

struct Flags {
  bool ignores_case = false;     // i
  bool unix_lines = false;       // d
  bool multiline = false;        // m
  bool dot_is_any = false;       // s
  bool unicode_case = false;     // u
  bool comments = false;         // x
  bool unicode_classes = false;  // U
};

// For \d, \h, \s, \v and \w, by the letter in lower case.
icu::UnicodeSet EscapeClass(char letter, const Flags& flags);

// For \p{name}. Empty if Java has no such name.
std::optional<icu::UnicodeSet> PropertyClass(std::string_view name, const Flags& flags);

// What a character, or a range in brackets, matches under these flags.
icu::UnicodeSet CharacterClass(UChar32 character, const Flags& flags);
icu::UnicodeSet RangeClass(UChar32 first, UChar32 last, const Flags& flags);

icu::UnicodeSet LineTerminators(const Flags& flags);

}  // namespace nexus::cypher::regex
