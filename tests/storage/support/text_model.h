#pragma once

#include <map>
#include <random>

#include "storage/database.h"
#include "storage/index/fulltext/search.h"

namespace nexus::test {

// What the full-text index "words", on `title` and `body` of the labels `Page` and `Note`, and the
// trigram index "grams", on `body` of `Page`, should hold. It searches by reading everything.
class TextModel {
 public:
  static void CreateIndexes(WriteTransaction& transaction);

  void AddRandom(WriteTransaction& transaction, int count);
  // Adds, rewrites and deletes, and takes away and gives back labels and properties.
  void ChangeRandomly(WriteTransaction& transaction, int count);

  // Of random queries. Empty if the view answers them all as the model does.
  std::string FindDifference(const GraphView& view, int queries);

 private:
  using Words = std::vector<std::string>;
  using Scores = std::map<uint64_t, double>;

  struct Entry {
    std::array<bool, 2> labels{};
    std::array<Words, 2> fields;
  };
  struct Question {
    std::string text;
    Scores scores;
  };

  uint64_t Below(uint64_t bound) { return random_() % bound; }
  // A few are very common, and most are rare.
  std::string Word();
  void Rewrite(WriteTransaction& transaction, uint64_t id, size_t field);
  void SetLabel(WriteTransaction& transaction, uint64_t id, size_t label, bool present);

  void AddPhrase(const Words& phrase, size_t field, Scores& scores) const;
  Question AskSimply();
  Question Ask(int depth);
  std::string CompareRanks(const GraphView& view);
  std::string CompareCandidates(const GraphView& view);

  std::mt19937_64 random_{1};
  std::map<uint64_t, Entry> entries_;
};

}  // namespace nexus::test
