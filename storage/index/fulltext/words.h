// Finding words as Unicode's rules and ICU's dictionaries have them, and folding them.
#pragma once

#include <absl/functional/function_ref.h>

#include <string>
#include <string_view>

namespace nexus::fulltext {

using WordVisitor = absl::FunctionRef<void(std::string_view word)>;

// Those with a letter, digit or ideograph. `@` and `:` always part words.
void ForEachWord(std::string_view text, WordVisitor visit);

// To NFKC and lower case, with a typographer's apostrophe as a plain one.
void FoldCase(std::string& word);
// Of Latin and Greek letters, in a word whose case is folded. In other scripts marks make letters.
void RemoveAccents(std::string& word);

}  // namespace nexus::fulltext
