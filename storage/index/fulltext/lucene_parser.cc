// Lucene's classic syntax.
//
//   clauses = { [AND | OR] [+ | - | NOT] [field ":"] atom ["^" number] }
//   atom    = word ["~" [edits]] | '"' text '"' ["~" slop] | "/" regex "/" | "(" clauses ")"
//           | ("[" | "{") bound TO bound ("]" | "}")
//
// As in Lucene, AND makes the clauses on both of its sides required, and there is no precedence.
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <re2/re2.h>
#include <unicode/utf8.h>

#include <unicode/unistr.h>
#include <charconv>
#include "base/error.h"
#include "storage/index/fulltext/lucene_regex.h"
#include "storage/index/fulltext/query.h"

namespace nexus::fulltext {
namespace {

using Kind = Query::Kind;
using Need = Query::Need;

constexpr size_t kMaxDepth = 64;
constexpr size_t kMaxWords = 1024;
// Each takes a bit for every document, or a pass over the dictionary.
constexpr size_t kMaxPatterns = 512;
constexpr size_t kMaxPatternBytes = 1024;
constexpr double kMaxEdits = 2;
constexpr double kMaxSlop = 1 << 20;
// So that no product of nested boosts overflows.
constexpr double kMaxBoost = 10000;
constexpr std::string_view kWordEnders = "!():^[]\"{}~/";
constexpr std::string_view kWideSpace = "\u3000";
// No term has this byte.
constexpr char kAfterAll = '\xFF';

size_t CountCharacters(std::string_view text) {
  return std::ranges::count_if(text, [](char c) { return !U8_IS_TRAIL(c); });
}

// A word's text, cut at its wildcards.
struct Word {
  bool Is(std::string_view text) const { return raw == text; }

  std::string_view raw;
  std::vector<std::string> pieces{1};
  std::string wildcards;
};

class Parser {
 public:
  Parser(std::string_view text, std::span<const std::string_view> fields, Analyzer& analyzer)
      : text_(text), fields_(fields), analyzer_(analyzer) {}

  Query Parse() {
    Query query = ParseClauses({0, fields_.size()}, 0);
    if (at_ < text_.size()) Fail("this ) closes nothing");
    return query;
  }

 private:
  struct Fields {
    size_t first;
    size_t end;
  };

  [[noreturn]] void Fail(std::string_view why) const {
    throw Error(ErrorCode::kInvalidArgument,
                "The full-text query {} is wrong at character {}: {}. A backslash makes the next "
                "character plain.",
                Quoted(text_), CountCharacters(text_.substr(0, at_)) + 1, why)
        .Because("InvalidFullTextQuery");
  }

  std::string_view rest() const { return text_.substr(at_); }
  bool SeesSpace() const {
    return at_ < text_.size() &&
           (absl::ascii_isspace(text_[at_]) || rest().starts_with(kWideSpace));
  }
  void SkipSpace() {
    while (SeesSpace()) at_ += absl::ascii_isspace(text_[at_]) ? 1 : kWideSpace.size();
  }
  bool SeesEnd() {
    SkipSpace();
    return at_ == text_.size() || text_[at_] == ')';
  }
  bool Accept(std::string_view symbol) {
    SkipSpace();
    if (!rest().starts_with(symbol)) return false;
    at_ += symbol.size();
    return true;
  }
  bool AcceptWord(std::string_view word) {
    SkipSpace();
    const size_t start = at_;
    if (rest().starts_with(word) && TakeWord().Is(word)) return true;
    at_ = start;
    return false;
  }

  // With the second half of a surrogate pair, if it is the first.
  UChar32 TakeUnicodeEscape() {
    const auto take_unit = [&] {
      uint16_t unit = 0;
      const char* digits = text_.data() + at_ + 2;
      if (!rest().starts_with("\\u") || rest().size() < 6 ||
          std::from_chars(digits, digits + 4, unit, 16).ptr != digits + 4) {
        Fail("\\u needs the four hexadecimal digits of a whole character");
      }
      at_ += 6;
      return unit;
    };
    const UChar32 first = take_unit();
    if (!U16_IS_SURROGATE(first)) return first;
    const UChar32 second = U16_IS_LEAD(first) ? take_unit() : 0;
    if (!U16_IS_TRAIL(second)) Fail("half of a surrogate pair stands before this");
    return U16_GET_SUPPLEMENTARY(first, second);
  }

  void AppendCharacter(std::string& out) {
    if (rest().starts_with("\\u"))
      return void(icu::UnicodeString(TakeUnicodeEscape()).toUTF8String(out));
    if (text_[at_] == '\\' && ++at_ == text_.size()) Fail("it ends in a backslash");
    out += text_[at_++];
  }

  Word TakeWord(std::string_view enders = kWordEnders) {
    SkipSpace();
    const size_t start = at_;
    Word word;
    while (at_ < text_.size() && !SeesSpace() && enders.find(text_[at_]) == enders.npos) {
      if (text_[at_] == '*' || text_[at_] == '?') {
        word.wildcards += text_[at_++];
        word.pieces.emplace_back();
      } else {
        AppendCharacter(word.pieces.back());
      }
    }
    word.raw = text_.substr(start, at_ - start);
    return word;
  }

  // After the opening mark. A regular expression keeps its backslashes.
  std::string TakeUntil(char mark) {
    const size_t start = at_;
    std::string text;
    while (at_ < text_.size() && text_[at_] != mark) AppendCharacter(text);
    if (at_++ == text_.size()) {
      at_ = start - 1;
      Fail(fmt::format("this {} is not closed", mark));
    }
    return mark == '/' ? std::string(text_.substr(start, at_ - 1 - start)) : text;
  }

  std::optional<double> TakeNumber() {
    const std::string digits(rest().substr(0, rest().find_first_not_of("0123456789.")));
    double number = 0;
    if (digits.empty()) return std::nullopt;
    if (!absl::SimpleAtod(digits, &number)) Fail("this is no number");
    at_ += digits.size();
    return number;
  }

  Query ParseClauses(Fields fields, size_t depth) {
    if (depth > kMaxDepth) Fail(fmt::format("brackets nest more than {} deep", kMaxDepth));
    Query query;
    for (bool is_first = true; !SeesEnd(); is_first = false) {
      const size_t start = at_;
      const bool is_joined = AcceptWord("AND") || AcceptWord("&&");
      if ((is_joined || AcceptWord("OR") || AcceptWord("||")) && is_first) {
        at_ = start;
        Fail("nothing stands before this operator");
      }
      if (is_joined && !query.clauses.empty() && query.clauses.back().need == Need::kShould) {
        query.clauses.back().need = Need::kMust;
      }
      if (AcceptLoneSign()) continue;
      const bool is_excluded = Accept("-") || Accept("!") || AcceptWord("NOT");
      const bool is_required = !is_excluded && (Accept("+") || is_joined);
      Query clause = ParseClause(fields, depth);
      clause.need = is_excluded ? Need::kMustNot : is_required ? Need::kMust : Need::kShould;
      if (!clause.is_empty()) query.clauses.push_back(std::move(clause));
    }
    return query;
  }

  // One with a space after it is punctuation, as in "war - and peace".
  bool AcceptLoneSign() {
    const size_t start = at_;
    if ((Accept("+") || Accept("-") || Accept("!")) && SeesSpace()) return true;
    at_ = start;
    return false;
  }

  Query ParseClause(Fields fields, size_t depth) {
    const size_t start = at_;
    const Word word = TakeWord();
    const bool has_field = !word.raw.empty() && Accept(":");
    if (!has_field) {
      at_ = start;
    } else if (word.Is("*")) {
      fields = {0, fields_.size()};
    } else {
      // As in Lucene, one that the index lacks has no terms.
      fields.first = std::ranges::find(fields_, word.pieces.front()) - fields_.begin();
      fields.end = word.wildcards.empty() ? std::min(fields.first + 1, fields_.size()) : 0;
    }
    Query query = has_field && word.Is("*") && AcceptWord("*") ? Query{.kind = Kind::kEverything}
                                                               : ParseAtom(fields, depth);
    if (query.kind != Kind::kClauses) CountPattern();
    query.boost *= std::exchange(early_boost_, std::nullopt).value_or(TakeBoost().value_or(1));
    return query;
  }

  std::optional<double> TakeBoost() {
    if (!Accept("^")) return std::nullopt;
    const std::optional<double> boost = TakeNumber();
    if (!boost || *boost > kMaxBoost) Fail(fmt::format("^ needs a number up to {}", kMaxBoost));
    return boost;
  }

  // The number after a ~, which a boost may come before.
  std::optional<double> TakeDistance(double fallback) {
    early_boost_ = TakeBoost();
    return Accept("~") ? std::optional(TakeNumber().value_or(fallback)) : std::nullopt;
  }

  Query ParseAtom(Fields fields, size_t depth) {
    if (Accept("(")) {
      const size_t start = at_ - 1;
      Query group = ParseClauses(fields, depth + 1);
      if (Accept(")")) return group;
      at_ = start;
      Fail("this ( is not closed");
    }
    if (Accept("\"")) return ParsePhrase(fields);
    if (Accept("/")) return ParseRegex(fields);
    if (Accept("[") || Accept("{")) return ParseRange(fields, text_[at_ - 1] == '[');
    const Word word = TakeWord();
    if (word.raw.empty() || word.Is("AND") || word.Is("OR") || word.Is("NOT")) {
      at_ -= word.raw.size();
      Fail("a word or a phrase should stand here");
    }
    const std::optional<double> edits = TakeDistance(kMaxEdits);
    if (!word.wildcards.empty()) return Wildcard(fields, word);
    if (edits) return Fuzzy(fields, analyzer_.Fold(word.pieces.front()), *edits);
    Query query;
    for (const Query::Word& part : Analyze(word.pieces.front())) {
      query.clauses.push_back(InEach(fields, {.kind = Kind::kTerm, .words = {part}}));
    }
    return query;
  }

  Query ParsePhrase(Fields fields) {
    Query phrase{.words = Analyze(TakeUntil('"'))};
    phrase.distance = static_cast<uint32_t>(std::min(TakeDistance(0).value_or(0), kMaxSlop));
    if (phrase.words.empty()) return {};
    phrase.kind = phrase.words.size() == 1 ? Kind::kTerm : Kind::kPhrase;
    return InEach(fields, phrase);
  }

  Query ParseRegex(Fields fields) {
    const std::string regex = TakeUntil('/');
    if (regex.size() > kMaxPatternBytes) Fail("the pattern before this is too long");
    std::vector<RegexPart> parts;
    try {
      parts = TranslateRegex(regex);
    } catch (const Error& error) {
      Fail(fmt::format("in the regular expression before this, {}", error.what()));
    }
    TakeDistance(0);
    return Matching(fields, "", parts);
  }

  Query ParseRange(Fields fields, bool has_first) {
    const auto take_bound = [&]() -> std::optional<std::string> {
      if (Accept("\"")) return analyzer_.Fold(TakeUntil('"'));
      const Word word = TakeWord("]}");
      if (word.Is("*")) return std::nullopt;
      if (word.raw.empty() || !word.wildcards.empty()) Fail("a range needs a word or * here");
      return analyzer_.Fold(word.pieces.front());
    };
    const std::optional<std::string> first = take_bound();
    if (!AcceptWord("TO")) Fail("a range is written as [first TO last]");
    const std::optional<std::string> last = take_bound();
    const bool has_last = Accept("]");
    if (!has_last && !Accept("}")) Fail("a range ends in ] or }");
    Query query{.kind = Kind::kRange};
    if (first) query.range.first = has_first ? *first : *first + '\0';
    query.range.end = !last ? std::string(1, kAfterAll) : has_last ? *last + '\0' : *last;
    return InEach(fields, query);
  }

  Query Wildcard(Fields fields, const Word& word) {
    const std::string prefix = analyzer_.Fold(word.pieces.front());
    if (word.wildcards == "*" && word.pieces.back().empty()) return Matching(fields, prefix, {});
    std::string pattern = RE2::QuoteMeta(prefix);
    for (size_t i = 0; i < word.wildcards.size(); ++i) {
      pattern += word.wildcards[i] == '*' ? ".*" : ".";
      pattern += RE2::QuoteMeta(analyzer_.Fold(word.pieces[i + 1]));
    }
    if (pattern.size() > kMaxPatternBytes) Fail("the pattern before this is too long");
    return Matching(fields, prefix, {{pattern}});
  }

  Query Matching(Fields fields, const std::string& prefix, const std::vector<RegexPart>& parts) {
    Query query{.kind = Kind::kRange, .range = {prefix, prefix + kAfterAll}};
    RE2::Options options(RE2::Quiet);
    options.set_dot_nl(true);
    options.set_max_mem(1 << 18);
    options.set_case_sensitive(analyzer_.Fold("A") == "A");
    for (const auto& [pattern, is_negated] : parts) {
      if (!query.range.patterns.empty()) CountPattern();
      const auto regex = std::make_shared<RE2>(pattern, options);
      if (!regex->ok())
        Fail("the regular expression before this is not valid: " + Quoted(regex->error()));
      query.range.patterns.push_back({regex, is_negated});
    }
    return InEach(fields, query);
  }

  // Less than 1 is the old form: the share of the word that must stay.
  Query Fuzzy(Fields fields, std::string term, double edits) {
    if (edits > 0 && edits < 1) edits = (1 - edits) * static_cast<double>(CountCharacters(term));
    return InEach(fields, {.kind = Kind::kFuzzy,
                           .words = {{std::move(term)}},
                           .distance = static_cast<uint32_t>(std::min(edits, kMaxEdits))});
  }

  std::vector<Query::Word> Analyze(std::string_view text) {
    std::vector<Query::Word> words;
    analyzer_.Analyze(text, 0, [&](std::string_view term, uint32_t position) {
      if (++word_count_ > kMaxWords) Fail(fmt::format("it has more than {} words", kMaxWords));
      words.push_back({std::string(term), position});
    });
    return words;
  }

  void CountPattern() {
    if (++pattern_count_ <= kMaxPatterns) return;
    Fail(fmt::format("it has more than {} wildcards, ranges and fuzzy words", kMaxPatterns));
  }

  // `model` has its terms without a field.
  Query InEach(Fields fields, const Query& model) {
    // An empty range matches nothing, where a query with no clauses would be left out.
    if (fields.first >= fields.end) return {.kind = Kind::kRange};
    Query any;
    for (size_t field = fields.first; field < fields.end; ++field) {
      if (model.kind == Kind::kRange || model.kind == Kind::kFuzzy) CountPattern();
      Query& query = any.clauses.emplace_back(model);
      for (Query::Word& word : query.words) word.term = TermIn(field, word.term);
      query.range.first = TermIn(field, query.range.first);
      query.range.end = TermIn(field, query.range.end);
    }
    return any;
  }

  const std::string_view text_;
  const std::span<const std::string_view> fields_;
  Analyzer& analyzer_;
  size_t at_ = 0;
  std::optional<double> early_boost_;  // Of the atom that has just been read.
  size_t word_count_ = 0;
  size_t pattern_count_ = 0;
};

}  // namespace

Query ParseLucene(std::string_view text, std::span<const std::string_view> fields,
                  Analyzer& analyzer) {
  return Parser(text, fields, analyzer).Parse();
}

}  // namespace nexus::fulltext
