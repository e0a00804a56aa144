#pragma once

#include <string_view>

namespace nexus::fulltext {

// Parted by spaces, with their case folded. Empty for a language that has no list.
std::string_view StopWordsOf(std::string_view language);
// Likewise, the articles and pronouns that join the next word with an apostrophe.
std::string_view ElisionsOf(std::string_view language);

}  // namespace nexus::fulltext
