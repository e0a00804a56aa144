#include "storage/index/fulltext/scorer.h"

namespace nexus::fulltext {
namespace {

// A match has a place for each word. Its spread is how far apart those would put the phrase's
// start, and it counts as 1 / (1 + spread) of an occurrence, as in Lucene.
class PhraseScorer final : public Scorer {
 public:
  PhraseScorer(const Weighted& phrase, const Place& place, Tick tick)
      : phrase_(phrase), documents_(place.part().documents()), tick_(tick) {
    const std::vector<Query::Word>& words = phrase.query->words;
    for (size_t i = 0; i < words.size(); ++i) {
      Word& word = words_.emplace_back(
          Word{text::PostingsCursor(place.ListOf(phrase, i)), words[i].position});
      for (size_t earlier = 0; earlier < i; ++earlier) {
        if (words[earlier].term == words[i].term) word.twin = earlier;
      }
      if (word.cursor.doc_count() < words_[rarest_].cursor.doc_count()) rarest_ = i;
    }
  }

  Doc Advance(Doc target) override {
    if (doc_ && *doc_ >= target) return *doc_;
    for (;; ++target) {
      target = FindInAll(target);
      if (target == kNoDoc || (frequency_ = CountMatches()) > 0) return *(doc_ = target);
    }
  }

  double Score() override {
    return phrase_.bm25.Score(frequency_, documents_.Length(*doc_, phrase_.field));
  }
  double Bound(Doc, Doc) override { return phrase_.bm25.weight(); }

 private:
  struct Word {
    bool at_end() const { return next >= positions.size(); }
    int64_t start() const { return int64_t{positions[next]} - offset; }

    text::PostingsCursor cursor;
    uint32_t offset = 0;
    std::optional<size_t> twin;  // The same word, earlier in the phrase.
    std::vector<uint32_t> positions;
    size_t next = 0;
  };

  Doc FindInAll(Doc target) {
    for (;;) {
      const Doc doc = target = words_[rarest_].cursor.Advance(target);
      for (size_t i = 0; i < words_.size() && target == doc; ++i) {
        target = words_[i].cursor.Advance(doc);
      }
      if (target == doc) return doc;
    }
  }

  // Returns false if a word has no place left.
  bool KeepTwinsApart() {
    for (Word& word : words_) {
      if (word.twin) word.next = std::max(word.next, words_[*word.twin].next + 1);
      if (word.at_end()) return false;
    }
    return true;
  }

  // The word that lags moves on. Of the matches that it makes before it passes another, the
  // tightest counts.
  double CountMatches() {
    for (Word& word : words_) {
      word.cursor.ReadPositions(word.positions);
      word.next = 0;
    }
    double frequency = 0;
    int64_t tightest = INT64_MAX;
    for (bool goes_on = KeepTwinsApart(); goes_on;) {
      tick_(1 + words_.size() / 16);
      Word& lagging = *std::ranges::min_element(words_, {}, &Word::start);
      int64_t second = INT64_MAX;
      for (const Word& word : words_) {
        if (&word != &lagging) second = std::min(second, word.start());
      }
      tightest = std::min(
          tightest, std::ranges::max_element(words_, {}, &Word::start)->start() - lagging.start());
      ++lagging.next;
      goes_on = KeepTwinsApart();
      if (goes_on && lagging.start() <= second) continue;
      if (tightest <= phrase_.query->distance) frequency += 1 / static_cast<double>(1 + tightest);
      tightest = INT64_MAX;
    }
    return frequency;
  }

  const Weighted& phrase_;
  const text::Documents& documents_;
  const Tick tick_;
  std::vector<Word> words_;
  size_t rarest_ = 0;
  std::optional<Doc> doc_;
  double frequency_ = 0;
};

}  // namespace

std::unique_ptr<Scorer> MakePhraseScorer(const Weighted& phrase, const Place& place, Tick tick) {
  for (size_t word = 0; word < phrase.query->words.size(); ++word) {
    if (place.ListOf(phrase, word).doc_count == 0) return nullptr;
  }
  return std::make_unique<PhraseScorer>(phrase, place, tick);
}

}  // namespace nexus::fulltext
