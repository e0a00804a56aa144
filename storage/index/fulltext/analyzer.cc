#include "storage/index/fulltext/analyzer.h"

#include <absl/strings/str_split.h>
#include <libstemmer.h>
#include <unicode/utf8.h>

#include "base/error.h"
#include "storage/index/fulltext/stop_words.h"
#include "storage/index/fulltext/words.h"

namespace nexus::fulltext {
namespace {

using Tokenizer = AnalyzerKind::Tokenizer;

std::vector<std::string> ListStopWords(std::string_view language) {
  return absl::StrSplit(std::string(StopWordsOf(language)), ' ', absl::SkipEmpty());
}

std::vector<AnalyzerKind> ListKinds() {
  const std::string words = "Unicode's words, with case and accents folded";
  const std::string standard = words + ", less English stop words.";
  std::vector<AnalyzerKind> kinds = {
      {FullTextOptions().analyzer, words + ". The default."},
      {"standard", standard, Tokenizer::kWords, "", ListStopWords("english")},
      {"standard-folding", standard, Tokenizer::kWords, "", ListStopWords("english")},
      {"cjk", words + ". As in the others, a dictionary parts Chinese and Japanese."},
      {"whitespace", "What stands between ASCII spaces, unchanged.", Tokenizer::kWhitespace},
      {"keyword", "The whole text as one term, unchanged.", Tokenizer::kNone}};
  for (const char** name = sb_stemmer_list(); *name != nullptr; ++name) {
    kinds.push_back({*name, fmt::format("{}, stemmed by Snowball's rules.", words),
                     Tokenizer::kWords, *name, ListStopWords(*name)});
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

Analyzer::Analyzer(const FullTextOptions& options) : kind_(RequireAnalyzer(options.analyzer)) {
  for (std::string word : options.stop_words ? *options.stop_words : kind_.stop_words) {
    if (kind_.tokenizer == Tokenizer::kWords) FoldCase(word);
    stop_words_.insert(std::move(word));
  }
  if (kind_.stemmer.empty()) return;
  stemmer_.reset(sb_stemmer_new(kind_.stemmer.c_str(), "UTF_8"));
  if (!stemmer_) throw std::bad_alloc();
}

bool Analyzer::MakeTerm(std::string_view word) {
  const bool folds = kind_.tokenizer == Tokenizer::kWords;
  term_ = word;
  if (folds) FoldCase(term_);
  if (!stop_words_.empty() && stop_words_.contains(term_)) return false;
  CutToLimit(term_);
  if (stemmer_) {
    const sb_symbol* stem =
        sb_stemmer_stem(stemmer_.get(), reinterpret_cast<const sb_symbol*>(term_.data()),
                        static_cast<int>(term_.size()));
    if (stem == nullptr) throw std::bad_alloc();
    term_.assign(reinterpret_cast<const char*>(stem), sb_stemmer_length(stemmer_.get()));
  }
  if (folds) RemoveAccents(term_);
  return !term_.empty();
}

uint32_t Analyzer::Analyze(std::string_view text, uint32_t first_position, Visitor visit) {
  uint32_t position = first_position;
  const auto take = [&](std::string_view word) {
    if (MakeTerm(word)) visit(term_, position);
    ++position;
  };
  if (kind_.tokenizer == Tokenizer::kWords) {
    ForEachWord(text, take);
  } else if (kind_.tokenizer == Tokenizer::kNone) {
    take(text);
  } else {
    for (const absl::string_view word :
         absl::StrSplit(absl::string_view(text.data(), text.size()), absl::ByAnyChar(" \t\n\v\f\r"),
                        absl::SkipEmpty())) {
      take({word.data(), word.size()});
    }
  }
  return position;
}

std::string Analyzer::Fold(std::string_view text) const {
  std::string folded(text);
  if (kind_.tokenizer != Tokenizer::kWords) return folded;
  FoldCase(folded);
  RemoveAccents(folded);
  return folded;
}

}  // namespace nexus::fulltext
