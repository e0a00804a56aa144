#include "storage/index/fulltext/tokenizers.h"

#include <re2/re2.h>

#include "storage/index/fulltext/characters.h"

namespace nexus::fulltext {
namespace {

constexpr std::string_view kEmailPattern = R"([\w.%+-]*\w@[[:alnum:]-]+(?:\.[[:alnum:]-]+)+)";

void ForEachRun(std::string_view text, WordVisitor visit, const auto& is_part) {
  size_t start = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t end = at;
    if (is_part(TakeCharacter(text, at))) continue;
    if (start < end) visit(text.substr(start, end - start));
    start = at;
  }
  if (start < text.size()) visit(text.substr(start));
}

// Each match of the pattern is one word.
void ForEachMatchOrWord(std::string_view text, const RE2& pattern, WordVisitor visit) {
  for (re2::StringPiece match;
       pattern.Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, &match, 1);) {
    const auto start = static_cast<size_t>(match.data() - text.data());
    ForEachWord(text.substr(0, start), visit);
    visit(text.substr(start, match.size()));
    text.remove_prefix(start + match.size());
  }
  ForEachWord(text, visit);
}

bool IsCjk(UChar32 character) {
  return IsHanOrHiragana(character) || ScriptOf(character) == USCRIPT_HANGUL ||
         u_getIntPropertyValue(character, UCHAR_WORD_BREAK) == U_WB_KATAKANA;
}

void ForEachBigram(std::string run, WordVisitor visit) {
  FoldCase(run);  // A half-width voiced mark joins its letter.
  if (run.empty()) return;
  size_t first = 0;
  size_t end = 0;
  TakeCharacter(run, end);
  if (end == run.size()) visit(run);
  while (end < run.size()) {
    const size_t second = end;
    TakeCharacter(run, end);
    visit(std::string_view(run).substr(first, end - first));
    first = second;
  }
}

}  // namespace

void ForEachBigramOrWord(std::string_view text, WordVisitor visit) {
  std::string_view run;
  ForEachWord(text, [&](std::string_view word) {
    const bool is_cjk = IsCjk(CharacterAt(word, 0));
    if (is_cjk && !run.empty() && run.end() == word.begin()) {
      run = {run.begin(), word.end()};
      return;
    }
    ForEachBigram(std::string(std::exchange(run, is_cjk ? word : "")), visit);
    if (!is_cjk) visit(word);
  });
  ForEachBigram(std::string(run), visit);
}

void ForEachRunOfLetters(std::string_view text, WordVisitor visit) {
  ForEachRun(text, visit, [](UChar32 character) { return u_isalpha(character) != 0; });
}

void ForEachAddressOrWord(std::string_view text, WordVisitor visit) {
  static const RE2 kAddress(R"((?i:https?|ftp|file)://[\w\-.~:/?#\[\]@!$&*+,;=%]*[\w/#=]|)" +
                            std::string(kEmailPattern));
  ForEachMatchOrWord(text, kAddress, visit);
}

void ForEachClassicWord(std::string_view text, WordVisitor visit) {
  static const RE2 kWhole(std::string(kEmailPattern) +
                          R"(|\b[[:alpha:]]+(?:&[[:alpha:]]+|-[[:alpha:]]*\d[[:alnum:]-]*\b))" +
                          R"(|\b[[:alpha:]]*\d[[:alnum:]]*(?:[-/][[:alnum:]]+)+)");
  static const RE2 kAcronym(R"([[:alpha:]](?:\.[[:alpha:]])+)");
  ForEachMatchOrWord(text, kWhole, [&](std::string_view word) {
    std::string term(word);
    if (term.ends_with("'s") || term.ends_with("'S")) term.resize(term.size() - 2);
    if (RE2::FullMatch(term, kAcronym)) std::erase(term, '.');
    visit(term);
  });
}

void ForEachBetweenSpaces(std::string_view text, WordVisitor visit) {
  ForEachRun(text, visit, [](UChar32 character) { return u_isWhitespace(character) == 0; });
}

void ForEachBetweenAnySpaces(std::string_view text, WordVisitor visit) {
  ForEachRun(text, visit, [](UChar32 character) { return u_isUWhiteSpace(character) == 0; });
}

}  // namespace nexus::fulltext
