// Matching with RE2 that can be stopped. A match may take as many steps as the text's size times
// the program's, and RE2 has no time limit of its own.
#pragma once

#include <re2/re2.h>

#include <span>

#include "storage/index/hit.h"

namespace nexus::trigram {

// As RE2::Match on the whole text. `tick` may throw to stop it. Where only RE2's slowest engine
// could tell where the match lies, each of the groups is the whole text.
bool MatchRegex(const RE2& regex, std::string_view text, RE2::Anchor anchor,
                std::span<re2::StringPiece> groups, Tick tick);

}  // namespace nexus::trigram
