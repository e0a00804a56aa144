#pragma once

#include <absl/container/flat_hash_set.h>
#include <absl/functional/function_ref.h>

#include <memory>

#include "storage/index/fulltext/words.h"
#include "storage/schema/schema.h"

struct sb_stemmer;

namespace nexus::fulltext {

// A longer term is cut to this.
inline constexpr size_t kMaxTermBytes = 255;

struct AnalyzerKind {
  std::string name;
  std::string description;
  Tokenizer tokenizer = ForEachWord;
  std::vector<std::string> stop_words;
  bool folds_case = true;
  bool removes_accents = false;
  std::string stemmer;
  std::vector<std::string> elisions;  // Dropped from the start of a word, with their apostrophe.
};

// By name.
const std::vector<AnalyzerKind>& AnalyzerKinds();
// Throws kInvalidArgument if there is none.
const AnalyzerKind& RequireAnalyzer(std::string_view name);

// Turns text into terms: it finds the words, folds their case, drops elisions and stop words,
// stems, and removes accents, as far as its kind does. For one thread.
class Analyzer {
 public:
  // The term is valid during the call. A stop word takes up a position too.
  using Visitor = absl::FunctionRef<void(std::string_view term, uint32_t position)>;

  explicit Analyzer(const FullTextOptions& options);

  // Returns the position after the last.
  uint32_t Analyze(std::string_view text, uint32_t first_position, Visitor visit);
  // For what is compared with terms as it stands, such as a prefix: it is only folded.
  std::string Fold(std::string_view text) const;

 private:
  struct StemmerEnd {
    void operator()(sb_stemmer* stemmer) const;
  };

  // Into term_. Returns false for a stop word.
  bool MakeTerm(std::string_view word);

  const AnalyzerKind& kind_;
  const bool removes_accents_;
  absl::flat_hash_set<std::string> stop_words_;
  std::unique_ptr<sb_stemmer, StemmerEnd> stemmer_;
  std::string term_;
};

}  // namespace nexus::fulltext
