// Finding words as Unicode's rules have them, and folding them.
#pragma once

#include <absl/functional/function_ref.h>

#include <string>
#include <string_view>

namespace nexus::fulltext {

using WordVisitor = absl::FunctionRef<void(std::string_view word)>;
using Tokenizer = void (*)(std::string_view text, WordVisitor visit);

// Those with a letter, a digit or an emoji. `@` and `:` always part words. As in Lucene, each Han
// or Hiragana character is a word, and so is a run of Katakana. ICU's dictionaries part Thai.
void ForEachWord(std::string_view text, WordVisitor visit);

// To NFKC and lower case, with a typographer's apostrophe as a plain one.
void FoldCase(std::string& word);
// Of Latin and Greek letters, in a word whose case is folded. In other scripts marks make letters.
void RemoveAccents(std::string& word);

}  // namespace nexus::fulltext
