// The ways to part a text other than ForEachWord, as Lucene's analyzers have them.
#pragma once

#include "storage/index/fulltext/words.h"

namespace nexus::fulltext {

// Each two neighbouring Chinese, Japanese or Korean characters, and one that stands alone.
void ForEachBigramOrWord(std::string_view text, WordVisitor visit);
void ForEachRunOfLetters(std::string_view text, WordVisitor visit);
void ForEachAddressOrWord(std::string_view text, WordVisitor visit);
// Email addresses, hyphenated numbers such as X-15, acronyms without their dots, and words without
// 's.
void ForEachClassicWord(std::string_view text, WordVisitor visit);
// The first does not part at an unbreakable space.
void ForEachBetweenSpaces(std::string_view text, WordVisitor visit);
void ForEachBetweenAnySpaces(std::string_view text, WordVisitor visit);

}  // namespace nexus::fulltext
