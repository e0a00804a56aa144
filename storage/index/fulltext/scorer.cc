#include "storage/index/fulltext/scorer.h"

#include <re2/re2.h>

namespace nexus::fulltext {
namespace {

using Kind = Query::Kind;
using Need = Query::Need;
using Scorers = std::vector<std::unique_ptr<Scorer>>;

// Gives one score to a set of documents.
class ConstantScorer final : public Scorer {
 public:
  ConstantScorer(double score, Doc doc_count)
      : score_(score), bits_(DivideRoundingUp(doc_count, 64)) {}

  void Add(Doc doc) {
    bits_[doc / 64] |= uint64_t{1} << doc % 64;
    doc_ = std::min(doc_, doc);
  }

  Doc Advance(Doc target) override {
    if (doc_ >= target) return doc_;
    uint64_t mask = ~uint64_t{0} << target % 64;
    for (size_t word = target / 64; word < bits_.size(); ++word, mask = ~uint64_t{0}) {
      if (const uint64_t bits = bits_[word] & mask; bits != 0) {
        return doc_ = static_cast<Doc>(word * 64 + std::countr_zero(bits));
      }
    }
    return doc_ = kNoDoc;
  }
  double Score() override { return score_; }
  double Bound(Doc, Doc) override { return score_; }

 private:
  const double score_;
  std::vector<uint64_t> bits_;
  Doc doc_ = kNoDoc;
};

class ClausesScorer final : public Scorer {
 public:
  // The first `required` of `scoring` must match; with none, any one of them.
  ClausesScorer(Scorers scoring, size_t required, Scorers excluded, Tick tick)
      : scoring_(std::move(scoring)),
        required_(required),
        excluded_(std::move(excluded)),
        tick_(tick) {}

  Doc Advance(Doc target) override {
    if (doc_ && *doc_ >= target) return *doc_;
    for (;; ++target) {
      tick_(1 + (scoring_.size() + excluded_.size()) / 16);
      target = required_ > 0 ? FindInAll(target) : FindInAny(target);
      const auto has_it = [&](const auto& scorer) { return scorer->Advance(target) == target; };
      if (target == kNoDoc || std::ranges::none_of(excluded_, has_it)) return *(doc_ = target);
    }
  }

  double Score() override {
    double sum = 0;
    for (const auto& scorer : scoring_) {
      if (scorer->Advance(*doc_) == *doc_) sum += scorer->Score();
    }
    return sum;
  }

  double Bound(Doc first, Doc last) override {
    double sum = 0;
    for (const auto& scorer : scoring_) sum += scorer->Bound(first, last);
    return sum;
  }

  Doc EndOfStretch(Doc first) override {
    Doc last = kNoDoc;
    for (const auto& scorer : scoring_) last = std::min(last, scorer->EndOfStretch(first));
    return last;
  }

 private:
  Doc FindInAll(Doc target) const {
    for (size_t i = 0, agreeing = 0; agreeing < required_ && target != kNoDoc;
         i = (i + 1) % required_) {
      const Doc doc = scoring_[i]->Advance(target);
      agreeing = doc == target ? agreeing + 1 : 1;
      target = doc;
    }
    return target;
  }

  Doc FindInAny(Doc target) const {
    Doc least = kNoDoc;
    for (const auto& scorer : scoring_) least = std::min(least, scorer->Advance(target));
    return least;
  }

  const Scorers scoring_;
  const size_t required_;
  const Scorers excluded_;
  const Tick tick_;
  std::optional<Doc> doc_;
};

std::unique_ptr<Scorer> MakeClausesScorer(const Weighted& query, const Place& place, Tick tick) {
  std::array<Scorers, 3> by_need;
  for (const Weighted& clause : query.clauses) {
    std::unique_ptr<Scorer> scorer = MakeScorer(clause, place, tick);
    if (!scorer && clause.need == Need::kMust) return nullptr;
    if (scorer) by_need[Raw(clause.need)].push_back(std::move(scorer));
  }
  Scorers& scoring = by_need[Raw(Need::kMust)];
  const size_t required = scoring.size();
  std::ranges::move(by_need[Raw(Need::kShould)], std::back_inserter(scoring));
  if (scoring.empty()) return nullptr;
  return std::make_unique<ClausesScorer>(std::move(scoring), required,
                                         std::move(by_need[Raw(Need::kMustNot)]), tick);
}

void AddRange(const TermRange& range, const text::Segment& segment, ConstantScorer& out,
              Tick tick) {
  for (text::Segment::Terms terms = segment.Seek(range.first);
       !terms.at_end() && terms.term() < range.end; terms.Next()) {
    tick(1 + terms.postings().doc_count / 64);
    const re2::StringPiece word(terms.term().data() + 1, terms.term().size() - 1);
    const auto fits = [&](const TermRange::Pattern& pattern) {
      tick(word.size() * pattern.regex->ProgramSize() / 256);
      return RE2::FullMatch(word, *pattern.regex) != pattern.is_negated;
    };
    if (!std::ranges::all_of(range.patterns, fits)) continue;
    for (text::PostingsCursor cursor(terms.postings()); cursor.doc() != kNoDoc; cursor.Next()) {
      out.Add(cursor.doc());
    }
  }
}

}  // namespace

std::unique_ptr<Scorer> MakeScorer(const Weighted& query, const Place& place, Tick tick) {
  if (query.kind == Kind::kClauses) return MakeClausesScorer(query, place, tick);
  if (query.kind == Kind::kPhrase) return MakePhraseScorer(query, place, tick);
  if (query.kind == Kind::kTerm) {
    const text::Postings& list = place.ListOf(query, 0);
    return list.doc_count == 0 ? nullptr : std::make_unique<TermScorer>(query, place.part(), list);
  }
  const Doc doc_count = place.part().documents().size();
  auto scorer = std::make_unique<ConstantScorer>(query.bm25.weight(), doc_count);
  tick(1 + doc_count / 1024);
  if (query.kind == Kind::kRange) {
    AddRange(query.query->range, place.part().segment(), *scorer, tick);
  } else {
    for (Doc doc = 0; doc < doc_count; ++doc) scorer->Add(doc);
  }
  return scorer;
}

}  // namespace nexus::fulltext
