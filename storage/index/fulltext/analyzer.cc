#include "storage/index/fulltext/analyzer.h"

#include <absl/strings/str_split.h>
#include <libstemmer.h>
#include <unicode/utf8.h>

#include "base/error.h"
#include "storage/index/fulltext/stop_words.h"
#include "storage/index/fulltext/tokenizers.h"
#include "storage/index/fulltext/words.h"

namespace nexus::fulltext {
namespace {

std::vector<std::string> SplitAtSpaces(std::string_view words) {
  return absl::StrSplit(std::string(words), ' ', absl::SkipEmpty());
}

AnalyzerKind LanguageKind(std::string name, const std::string& language) {
  return {.name = std::move(name),
          .description = "Words without accents or stop words, stemmed by Snowball's rules.",
          .stop_words = SplitAtSpaces(StopWordsOf(language)),
          .removes_accents = true,
          .stemmer = language,
          .elisions = SplitAtSpaces(ElisionsOf(language))};
}

std::vector<AnalyzerKind> ListKinds() {
  const std::vector<std::string> english = SplitAtSpaces(StopWordsOf("english"));
  const std::string less = ", less English stop words.";
  std::vector<AnalyzerKind> kinds = {
      {FullTextOptions().analyzer, "Unicode's words, in lower case. The default."},
      {"standard", "Words in lower case" + less, ForEachWord, english},
      {.name = "folding",
       .description = "Words in lower case, without accents.",
       .removes_accents = true},
      {"standard-folding", "Words in lower case, without accents" + less, ForEachWord, english,
       true, true},
      {"cjk", "Pairs of Chinese, Japanese and Korean characters, and other words" + less,
       ForEachBigramOrWord, english},
      {"simple", "Runs of letters, in lower case.", ForEachRunOfLetters},
      {"stop", "Runs of letters, in lower case" + less, ForEachRunOfLetters, english},
      {"classic", "Words and email addresses, without possessives" + less, ForEachClassicWord,
       english},
      {"whitespace", "What stands between spaces, unchanged.", ForEachBetweenSpaces, {}, false},
      {"unicode_whitespace",
       "What stands between spaces, even unbreakable ones, unchanged.",
       ForEachBetweenAnySpaces,
       {},
       false},
      {"keyword",
       "The whole text as one term, unchanged.",
       [](std::string_view text, WordVisitor visit) { visit(text); },
       {},
       false},
      LanguageKind("brazilian", "portuguese")};
  for (const char* name : {"url", "email", "url_or_email"})
    kinds.push_back({name, "Words, web and email addresses" + less, ForEachAddressOrWord, english});
  for (const char** name = sb_stemmer_list(); *name != nullptr; ++name)
    kinds.push_back(LanguageKind(*name, *name));
  for (const char* name :
       {"bulgarian", "czech", "galician", "latvian", "persian", "sorani", "thai"}) {
    if (std::ranges::count(kinds, name, &AnalyzerKind::name) == 0)
      kinds.push_back({name, "Words in lower case. Snowball has no stemmer for this language."});
  }
  std::ranges::sort(kinds, {}, &AnalyzerKind::name);
  return kinds;
}

void CutToLimit(std::string& term) {
  if (term.size() <= kMaxTermBytes) return;
  size_t size = kMaxTermBytes;
  while (size > 0 && U8_IS_TRAIL(term[size])) --size;
  term.resize(size);
}

}  // namespace

const std::vector<AnalyzerKind>& AnalyzerKinds() {
  static const std::vector<AnalyzerKind> kinds = ListKinds();
  return kinds;
}

const AnalyzerKind& RequireAnalyzer(std::string_view name) {
  const auto found = std::ranges::find(AnalyzerKinds(), name, &AnalyzerKind::name);
  if (found != AnalyzerKinds().end()) return *found;
  throw Error(
      ErrorCode::kInvalidArgument,
      "There is no analyzer called {}. db.index.fulltext.listAvailableAnalyzers() lists them.",
      Quoted(name));
}

void Analyzer::StemmerEnd::operator()(sb_stemmer* stemmer) const { sb_stemmer_delete(stemmer); }

Analyzer::Analyzer(const FullTextOptions& options)
    : kind_(RequireAnalyzer(options.analyzer)),
      removes_accents_(kind_.removes_accents || (options.always_folds && kind_.folds_case)) {
  for (std::string word : options.stop_words ? *options.stop_words : kind_.stop_words) {
    if (kind_.folds_case) FoldCase(word);
    stop_words_.insert(std::move(word));
  }
  if (kind_.stemmer.empty()) return;
  stemmer_.reset(sb_stemmer_new(kind_.stemmer.c_str(), "UTF_8"));
  if (!stemmer_) throw std::bad_alloc();
}

bool Analyzer::MakeTerm(std::string_view word) {
  term_ = word;
  if (kind_.folds_case) FoldCase(term_);
  if (const size_t mark = kind_.elisions.empty() ? term_.npos : term_.find('\'');
      mark != term_.npos && std::ranges::count(kind_.elisions, term_.substr(0, mark)) > 0) {
    term_.erase(0, mark + 1);
  }
  if (!stop_words_.empty() && stop_words_.contains(term_)) return false;
  CutToLimit(term_);
  if (stemmer_) {
    const sb_symbol* stem =
        sb_stemmer_stem(stemmer_.get(), reinterpret_cast<const sb_symbol*>(term_.data()),
                        static_cast<int>(term_.size()));
    if (stem == nullptr) throw std::bad_alloc();
    term_.assign(reinterpret_cast<const char*>(stem), sb_stemmer_length(stemmer_.get()));
  }
  if (removes_accents_) RemoveAccents(term_);
  return !term_.empty();
}

uint32_t Analyzer::Analyze(std::string_view text, uint32_t first_position, Visitor visit) {
  uint32_t position = first_position;
  kind_.tokenizer(text, [&](std::string_view word) {
    if (MakeTerm(word)) visit(term_, position);
    ++position;
  });
  return position;
}

std::string Analyzer::Fold(std::string_view text) const {
  std::string folded(text);
  if (kind_.folds_case) FoldCase(folded);
  if (removes_accents_) RemoveAccents(folded);
  return folded;
}

}  // namespace nexus::fulltext
