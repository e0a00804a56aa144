// Block-max MaxScore. Within a stretch of documents, each clause has a bound. The clauses whose
// bounds together stay below the k-th best score so far cannot make a hit by themselves. So only
// the others lead to documents, and these are merely looked up, for as long as a document can still
// make it.
#include "storage/index/fulltext/search.h"

#include "storage/index/fulltext/builder.h"
#include "storage/index/fulltext/scorer.h"
#include "storage/index/fulltext/visible_part.h"

namespace nexus::fulltext {
namespace {

// Sums in different orders differ in their last bits.
constexpr double kSlack = 1 - 1e-9;
// So that with many clauses, working out their bounds does not take all of the time.
constexpr Doc kMinStretchForClause = 64;

template <typename Clause>
class PartSearch {
 public:
  PartSearch(const text::Part& part, const Accepts& accepts, BestHits& best, Tick tick)
      : part_(part), accepts_(accepts), best_(best), tick_(tick) {}

  // In the order in which their scores are summed.
  void Add(Clause& clause) { entries_.push_back({&clause, clause.Bound(0, kNoDoc - 1)}); }

  void Run() {
    for (Entry& entry : entries_) order_.push_back(&entry);
    for (Doc first = 0; first < part_.documents().size();) {
      tick_(1 + entries_.size() / 4);
      const std::optional<Doc> last = ChooseStretch(first);
      if (!last) return;
      for (Entry& entry : entries_) entry.bound = entry.clause->Bound(first, *last);
      Arrange();
      SearchStretch(first, *last);
      first = *last + 1;
    }
  }

 private:
  struct Entry {
    Clause* clause;
    double whole_bound;
    double bound = 0;
    double up_to_here = 0;  // The sum of its bound and those before it in order_.
    Doc doc = 0;            // Where it is, if it leads.
    double score = 0;       // For the document in hand.
  };

  double threshold() const { return best_.threshold() * kSlack; }

  // Sorts by bound, and finds the first that leads.
  void Arrange() {
    std::ranges::sort(order_, {}, &Entry::bound);
    double sum = 0;
    for (Entry* entry : order_) entry->up_to_here = sum += entry->bound;
    leading_ = 0;
    DropLeaders();
  }

  void DropLeaders() {
    while (leading_ < order_.size() && order_[leading_]->up_to_here < threshold()) ++leading_;
  }

  // Returns its last document; nothing if no later one can be a hit.
  std::optional<Doc> ChooseStretch(Doc first) {
    for (Entry& entry : entries_) entry.bound = entry.whole_bound;
    Arrange();
    if (leading_ == order_.size()) return std::nullopt;
    uint64_t last = kNoDoc;
    for (size_t i = leading_; i < order_.size(); ++i) {
      last = std::min<uint64_t>(last, order_[i]->clause->EndOfStretch(first));
    }
    last = std::max(last, first + uint64_t{kMinStretchForClause} * (entries_.size() - 1));
    return static_cast<Doc>(std::min<uint64_t>(last, part_.documents().size() - 1));
  }

  void SearchStretch(Doc first, Doc last) {
    Doc next = kNoDoc;
    for (size_t i = leading_; i < order_.size(); ++i) {
      next = std::min(next, order_[i]->doc = order_[i]->clause->Advance(first));
    }
    uint64_t steps = 0;
    while (next <= last) {
      const Doc doc = std::exchange(next, kNoDoc);
      double sum = 0;
      for (size_t i = leading_; i < order_.size(); ++i) {
        Entry& entry = *order_[i];
        entry.score = 0;
        if (entry.doc == doc) {
          sum += entry.score = entry.clause->Score();
          entry.doc = entry.clause->Advance(doc + 1);
        }
        next = std::min(next, entry.doc);
      }
      if (LookUp(doc, sum)) Offer(doc);
      if (leading_ == order_.size()) break;
      steps += order_.size() - leading_;
      if (steps >= 4096) tick_(std::exchange(steps, 0) / 16);
    }
    tick_(steps / 16);
  }

  // In the clauses that do not lead. Returns whether the document can be a hit.
  bool LookUp(Doc doc, double sum) {
    for (size_t i = leading_; i-- > 0;) {
      Entry& entry = *order_[i];
      if (sum + entry.up_to_here < threshold()) return false;
      sum += entry.score = entry.clause->Advance(doc) == doc ? entry.clause->Score() : 0;
    }
    return sum >= threshold();
  }

  void Offer(Doc doc) {
    if (part_.IsDead(doc)) return;
    Hit hit{part_.documents().ids[doc]};
    for (const Entry& entry : entries_) hit.score += entry.score;
    if (!best_.Wants(hit)) return;
    tick_(1);
    if (accepts_ && !accepts_(hit.id)) return;
    best_.Add(hit);
    DropLeaders();
  }

  const text::Part& part_;
  const Accepts& accepts_;
  BestHits& best_;
  const Tick tick_;
  absl::InlinedVector<Entry, 8> entries_;
  absl::InlinedVector<Entry*, 8> order_;
  size_t leading_ = 0;  // In order_; those from here on lead.
};

// For the commonest query, without virtual calls.
void SearchTerms(const Weighted& query, const Place& place, PartSearch<TermScorer> search) {
  std::vector<TermScorer> scorers;
  scorers.reserve(query.clauses.size());
  for (const Weighted& term : query.clauses) {
    const text::Postings& list = place.ListOf(term, 0);
    if (list.doc_count > 0) search.Add(scorers.emplace_back(term, place.part(), list));
  }
  search.Run();
}

void SearchClauses(const Weighted& query, const Place& place, PartSearch<Scorer> search,
                   Tick tick) {
  std::vector<std::unique_ptr<Scorer>> scorers;
  for (const Weighted& clause : query.clauses) {
    if (auto scorer = MakeScorer(clause, place, tick)) {
      search.Add(*scorers.emplace_back(std::move(scorer)));
    }
  }
  search.Run();
}

Query ReadQuery(const IndexedState& state, const IndexDefinition& index, const Search& search) {
  Analyzer analyzer(search.analyzer.empty() ? index.full_text
                                            : FullTextOptions{std::string(search.analyzer)});
  const std::vector<KeyId>& keys = index.target.keys;
  if (search.syntax != Syntax::kLucene) {
    return PlainQuery(
        search.text, search.syntax == Syntax::kAllWords ? Query::Need::kMust : Query::Need::kShould,
        keys.size(), analyzer);
  }
  std::vector<std::string_view> fields;
  fields.reserve(keys.size());
  for (const KeyId key : keys) fields.push_back(state.Names(NameKind::kKey).Name(Raw(key)));
  return ParseLucene(search.text, fields, analyzer);
}

}  // namespace

std::vector<Hit> FindBest(const IndexView& view, const IndexDefinition& index, const Search& search,
                          Tick tick) {
  if (search.k == 0) {
    throw Error(ErrorCode::kInvalidArgument, "The number of hits to find must be at least 1.");
  }
  view.NoteSearch(index);
  tick(search.text.size() / 4);
  const Query query = ReadQuery(view.state, index, search);
  const text::Version& whole = text::Flushed(view.state, index, MakeBuilder, tick);
  const std::shared_ptr<const text::Version> visible = VisiblePart(whole, view, index, tick);
  const text::Version& version = visible ? *visible : whole;
  const Weighted weighted = Weigh(query, version, tick);
  const bool is_of_terms = std::ranges::all_of(
      weighted.clauses, [](const Weighted& clause) { return clause.kind == Query::Kind::kTerm; });
  BestHits best(search.k);
  for (size_t number = 0; number < version.parts.size(); ++number) {
    const Place place{version, number};
    if (is_of_terms) {
      SearchTerms(weighted, place, {place.part(), search.accepts, best, tick});
    } else {
      SearchClauses(weighted, place, {place.part(), search.accepts, best, tick}, tick);
    }
  }
  return std::move(best).Take();
}

}  // namespace nexus::fulltext
