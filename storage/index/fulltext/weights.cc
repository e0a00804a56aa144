#include "storage/index/fulltext/weights.h"

#include <cmath>

#include "storage/index/fulltext/fuzzy.h"

namespace nexus::fulltext {
namespace {

using Kind = Query::Kind;
using Need = Query::Need;

constexpr size_t kMaxFuzzyTerms = 50;

class Weigher {
 public:
  Weigher(const text::Version& version, Tick tick) : version_(version), tick_(tick) {}

  void AddTo(Weighted& parent, const Query& query, Need need, double boost) {
    boost *= query.boost;
    const bool is_any = std::ranges::all_of(
        query.clauses, [](const Query& clause) { return clause.need == Need::kShould; });
    if (query.kind == Kind::kClauses && is_any &&
        (need != Need::kMust || query.clauses.size() == 1)) {
      for (const Query& clause : query.clauses) AddTo(parent, clause, need, boost);
      return;
    }
    if (query.kind == Kind::kFuzzy && need != Need::kMust) {
      return AddFuzzy(parent, query, need, boost);
    }
    Weighted& weighted = parent.clauses.emplace_back(Weighted{query.kind, need, &query});
    if (query.kind == Kind::kFuzzy) {
      weighted.kind = Kind::kClauses;
      return AddFuzzy(weighted, query, Need::kShould, boost);
    }
    for (const Query& clause : query.clauses) AddTo(weighted, clause, clause.need, boost);
    weighted.bm25 = {boost, 1};
    if (query.words.empty()) return;
    weighted.field = text::FieldOf(query.words.front().term);
    const text::FieldTotals totals = TotalsOf(weighted.field);
    double rarity = 0;
    for (const Query::Word& word : query.words) rarity += Rarity(Find(word.term, weighted), totals);
    weighted.bm25 = {boost * rarity, AverageLength(totals)};
  }

 private:
  static double Rarity(uint64_t count, text::FieldTotals totals) {
    return std::log(1 + (static_cast<double>(totals.docs - count) + 0.5) /
                            (static_cast<double>(count) + 0.5));
  }

  static double AverageLength(text::FieldTotals totals) {
    return totals.docs == 0 ? 1
                            : static_cast<double>(totals.length) / static_cast<double>(totals.docs);
  }

  text::FieldTotals TotalsOf(size_t field) const {
    text::FieldTotals sum;
    for (const text::Part& part : version_.parts) {
      const text::FieldTotals totals = part.Totals(field);
      sum.docs += totals.docs;
      sum.length += totals.length;
    }
    return sum;
  }

  // Adds its lists, and returns how many documents have it.
  uint64_t Find(std::string_view term, Weighted& weighted) const {
    uint64_t count = 0;
    for (const text::Part& part : version_.parts) {
      const text::Postings list = part.segment().Find(term).value_or(text::Postings{});
      weighted.lists.push_back(list);
      count += part.CountLive(list);
      tick_(2 + std::min(list.doc_count, part.dead_count()) / 16);
    }
    return count;
  }

  // As in Lucene, all count as being as common as the commonest, so that a rare misspelling does
  // not rank above the word itself.
  void AddFuzzy(Weighted& parent, const Query& query, Need need, double boost) const {
    const std::string& term = query.words.front().term;
    std::vector<double> likenesses;
    const size_t first = parent.clauses.size();
    uint64_t most = 0;
    for (const NearTerm& near : FindNearTerms(version_, term, query.distance, tick_)) {
      if (likenesses.size() == kMaxFuzzyTerms) break;
      Weighted weighted{.kind = Kind::kTerm, .need = need, .field = text::FieldOf(term)};
      const uint64_t count = Find(near.term, weighted);
      if (count == 0) continue;
      most = std::max(most, count);
      likenesses.push_back(near.likeness);
      parent.clauses.push_back(std::move(weighted));
    }
    const text::FieldTotals totals = TotalsOf(text::FieldOf(term));
    for (size_t i = 0; i < likenesses.size(); ++i) {
      parent.clauses[first + i].bm25 = {boost * likenesses[i] * Rarity(most, totals),
                                        AverageLength(totals)};
    }
  }

  const text::Version& version_;
  const Tick tick_;
};

}  // namespace

Weighted Weigh(const Query& query, const text::Version& version, Tick tick) {
  Weighted root;
  Weigher(version, tick).AddTo(root, query, Need::kShould, 1);
  return root;
}

}  // namespace nexus::fulltext
