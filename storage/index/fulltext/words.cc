#include "storage/index/fulltext/words.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <unicode/brkiter.h>
#include <unicode/normalizer2.h>
#include <unicode/utext.h>

#include <memory>
#include <utility>

#include "base/error.h"
#include "base/text/ascii.h"
#include "storage/index/fulltext/characters.h"

namespace nexus::fulltext {
namespace {

void RequireSuccess(UErrorCode status) {
  if (U_FAILURE(status)) throw Error(ErrorCode::kInternal, "ICU failed: {}.", u_errorName(status));
}

bool IsInWord(char c) { return absl::ascii_isalnum(c) || c == '_'; }
bool IsJoiner(char c) { return c == '.' || c == '\'' || c == ',' || c == ';'; }

// Whether the joiner at `at` stands within a word, as in "can't" or "1,000".
bool Joins(std::string_view run, size_t at) {
  if (at + 1 == run.size()) return false;
  const char before = run[at - 1];
  const char after = run[at + 1];
  if (absl::ascii_isdigit(before) && absl::ascii_isdigit(after)) return true;
  return (run[at] == '.' || run[at] == '\'') && absl::ascii_isalpha(before) &&
         absl::ascii_isalpha(after);
}

// What ICU would do, many times faster.
void BreakAscii(std::string_view run, WordVisitor visit) {
  for (size_t at = 0; at < run.size(); ++at) {
    const size_t start = at;
    while (at < run.size() && (IsInWord(run[at]) || (at > start && Joins(run, at)))) ++at;
    const std::string_view word = run.substr(start, at - start);
    if (word.find_first_not_of('_') != std::string_view::npos) visit(word);
  }
}

bool IsEmoji(UChar32 character) {
  return u_hasBinaryProperty(character, UCHAR_EXTENDED_PICTOGRAPHIC) != 0 ||
         u_hasBinaryProperty(character, UCHAR_REGIONAL_INDICATOR) != 0;
}

int WordBreakOf(UChar32 character) { return u_getIntPropertyValue(character, UCHAR_WORD_BREAK); }

void BreakByIcu(std::string_view run, WordVisitor visit) {
  UErrorCode status = U_ZERO_ERROR;
  thread_local std::unique_ptr<icu::BreakIterator> breaks;
  if (!breaks) breaks.reset(icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), status));
  const icu::LocalUTextPointer text(
      utext_openUTF8(nullptr, run.data(), static_cast<int64_t>(run.size()), &status));
  RequireSuccess(status);
  breaks->setText(text.getAlias(), status);
  RequireSuccess(status);
  for (int32_t start = 0, end = breaks->next(); end != icu::BreakIterator::DONE;
       start = std::exchange(end, breaks->next())) {
    const std::string_view word = run.substr(start, end - start);
    if (breaks->getRuleStatus() >= UBRK_WORD_NONE_LIMIT
            ? word.find_first_not_of('_') != std::string_view::npos
            : IsEmoji(CharacterAt(word, 0))) {
      visit(word);
    }
  }
}

// Takes out what ICU would part by its dictionary of Chinese and Japanese.
void BreakAroundIdeographs(std::string_view run, WordVisitor visit) {
  size_t plain = 0;
  for (size_t at = 0; at < run.size();) {
    const size_t start = at;
    const UChar32 first = TakeCharacter(run, at);
    const bool is_katakana = WordBreakOf(first) == U_WB_KATAKANA;
    if (!is_katakana && !IsHanOrHiragana(first)) continue;
    while (at < run.size()) {
      const int next = WordBreakOf(CharacterAt(run, at));
      if (next != U_WB_EXTEND && (!is_katakana || next != U_WB_KATAKANA)) break;
      TakeCharacter(run, at);
    }
    if (plain < start) BreakByIcu(run.substr(plain, start - plain), visit);
    visit(run.substr(start, at - start));
    plain = at;
  }
  if (plain < run.size()) BreakByIcu(run.substr(plain), visit);
}

icu::UnicodeString Normalized(const icu::Normalizer2* (*form)(UErrorCode&),
                              const icu::UnicodeString& text) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = form(status);
  RequireSuccess(status);
  icu::UnicodeString result = normalizer->normalize(text, status);
  RequireSuccess(status);
  return result;
}

void Assign(std::string& word, const icu::UnicodeString& text) {
  word.clear();
  text.toUTF8String(word);
}

}  // namespace

void ForEachWord(std::string_view text, WordVisitor visit) {
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t start = at;
    bool is_ascii = true;
    for (; at < text.size(); ++at) {
      if (!absl::ascii_isascii(text[at])) {
        is_ascii = false;
      } else if (!IsInWord(text[at]) && !IsJoiner(text[at])) {
        break;
      }
    }
    const std::string_view run = text.substr(start, at - start);
    is_ascii ? BreakAscii(run, visit) : BreakAroundIdeographs(run, visit);
  }
}

void FoldCase(std::string& word) {
  if (IsAscii(word)) return absl::AsciiStrToLower(&word);
  Assign(word,
         Normalized(icu::Normalizer2::getNFKCCasefoldInstance, icu::UnicodeString::fromUTF8(word))
             .findAndReplace(u'\u2019', u'\''));
}

void RemoveAccents(std::string& word) {
  if (IsAscii(word)) return;
  constexpr char16_t kFirstCyrillic = 0x0400;
  const icu::UnicodeString parted =
      Normalized(icu::Normalizer2::getNFDInstance, icu::UnicodeString::fromUTF8(word));
  icu::UnicodeString kept;
  for (int32_t at = 0; at < parted.length(); ++at) {
    const bool is_accent = parted[at] >= 0x0300 && parted[at] < 0x0370 && !kept.isEmpty() &&
                           kept[kept.length() - 1] < kFirstCyrillic;
    if (!is_accent) kept.append(parted[at]);
  }
  Assign(word, Normalized(icu::Normalizer2::getNFCInstance, kept));
  // These do not come apart.
  absl::StrReplaceAll({{"ø", "o"}, {"ł", "l"}, {"đ", "d"}, {"ı", "i"}, {"æ", "ae"}, {"œ", "oe"}},
                      &word);
}

}  // namespace nexus::fulltext
