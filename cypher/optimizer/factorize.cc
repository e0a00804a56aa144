// Counts matches without enumerating them, after Yannakakis. A subtree of the pattern whose
// variables nothing reads becomes a COUNT {} on the node that it hangs from, and that count becomes
// a factor of the row's weight. The executor computes such a count once for each node, so the cost
// is the relationships read, not the matches. Where duplicates do not matter, EXISTS {} takes its
// place.
//
// A subtree may also have to differ from the rest of the pattern: in a node, in a relationship, or
// by a missing link. Its count is then that of all its matches, less those that break each
// condition.
#include "cypher/optimizer/join_tree.h"
#include "cypher/optimizer/row_counting.h"
#include "cypher/planner/stored_counts.h"

namespace nexus::cypher::optimizer {
namespace {

// Planning each choice of root takes time in the fourth power of it.
constexpr size_t kMaxFactorizedNodes = 12;

// Clauses that drop the rows without a match, and the weight of the others.
struct Factors {
  Clauses clauses;
  const Expr* weight = nullptr;
};

class Factorizer {
 public:
  Factorizer(Rewriting& rewriting, const Match& whole)
      : rewriting_(rewriting), exprs_(rewriting.exprs()), whole_(whole) {}

  Factors FactorsOf(const std::vector<Subtree>& subtrees, bool counts) {
    Factors factors;
    for (const Subtree& subtree : subtrees) {
      if (!counts && !subtree.has_exclusions()) {
        const Expr* exists =
            Run(Form::kExists, {MatchOf(subtree)}, FactorsOf(subtree.children, false));
        factors.clauses.push_back({Filter{{exists}}});
        continue;
      }
      const Expr* count = exprs_.Variable(rewriting_.planning.tables.AddSlot(), types::kInteger);
      factors.clauses.push_back({Project{{{count->slot, CountOf(subtree)}}}});
      factors.clauses.push_back(
          {Filter{{exprs_.Test(Op::kGreater, {count, rewriting_.Integer(0)})}}});
      if (counts) factors.weight = ProductOf(rewriting_, factors.weight, count);
    }
    return factors;
  }

 private:
  // Its first hop, with these further conditions, given every slot of the pattern that they read.
  Clause MatchOf(const Subtree& subtree, const Exprs& predicates = {}, std::vector<Link> links = {},
                 bool has_far_end = false) const {
    const Hop& hop = subtree.hop;
    Match match{whole_.first_slot,
                {{hop.from, hop.to}, {hop}, {}, std::move(links), subtree.predicates}};
    Pattern& pattern = match.pattern;
    pattern.predicates.insert(pattern.predicates.end(), predicates.begin(), predicates.end());
    for (const Link& link : pattern.links) Append(pattern.nodes, {link.hop.from, link.hop.to});
    MakeSet(pattern.nodes);
    match.given = subtree.uses;
    if (has_far_end) match.given.push_back(hop.to);
    std::erase_if(match.given, [&](Slot slot) { return slot < match.first_slot; });
    MakeSet(match.given);
    return {std::move(match)};
  }

  const Expr* Run(Form form, Clauses clauses, const Factors& factors) const {
    clauses.insert(clauses.end(), factors.clauses.begin(), factors.clauses.end());
    return rewriting_.AddSubquery(form, {std::move(clauses), {}, factors.weight});
  }

  // Each match that is subtracted breaks one condition and meets those before it, so none is
  // subtracted twice.
  const Expr* CountOf(const Subtree& subtree) {
    const Factors children = FactorsOf(subtree.children, true);
    const Expr* count = Run(Form::kCount, {MatchOf(subtree)}, children);
    const auto subtract = [&](Clauses clauses) {
      const Expr* excluded = Run(Form::kCount, std::move(clauses), children);
      count = exprs_.Arithmetic(Op::kSubtract, count, excluded, types::kInteger);
    };
    Exprs met;
    for (const Expr* inequality : subtree.inequalities) {
      const Hop& hop = subtree.hop;
      if (inequality->is(Form::kDisjoint)) {
        const size_t other = (*inequality)[0].IsVariable(hop.relationship) ? 1 : 0;
        subtract(ReusingRelationship(subtree, inequality->operands[other], met));
      } else {
        const Slot other = inequality->uses[inequality->uses[0] == hop.to ? 1 : 0];
        subtract({{Project{{{hop.to, rewriting_.Node(other)}}}}, MatchOf(subtree, met, {}, true)});
      }
      met.push_back(inequality);
    }
    std::vector<Link> links;
    for (const Link& link : subtree.negated_links) {
      links.push_back({link.hop, false});
      subtract({MatchOf(subtree, met, links)});
      links.back().is_negated = true;
    }
    return count;
  }

  // The matches of its first hop that take a relationship which the pattern uses elsewhere.
  Clauses ReusingRelationship(const Subtree& subtree, const Expr* used, const Exprs& met) const {
    const Hop& hop = subtree.hop;
    const auto other = std::ranges::find(whole_.pattern.hops, used->slot, &Hop::relationship);
    const bool is_one = other != whole_.pattern.hops.end();
    const Expr* relationship = exprs_.Variable(hop.relationship, types::kRelationship);
    Clauses clauses{is_one ? Clause{Project{{{hop.relationship, used}}}}
                           : Clause{Unwind{used, hop.relationship}}};
    const bool is_directed = hop.direction != Direction::kBoth;
    const Expr* start = nullptr;
    const Expr* end = nullptr;
    if (is_one && (!is_directed || other->direction != Direction::kBoth)) {
      start = rewriting_.Node(other->from);
      end = rewriting_.Node(other->to);
      if (other->direction == Direction::kIncoming) std::swap(start, end);
    } else {
      start = exprs_.Call("startNode", {relationship});
      end = exprs_.Call("endNode", {relationship});
    }
    if (hop.direction == Direction::kIncoming || (!is_directed && end->IsVariable(hop.from))) {
      std::swap(start, end);
    }
    if (!start->IsVariable(hop.from)) {
      const Expr* from = rewriting_.Node(hop.from);
      const Expr* leaves = exprs_.Test(Op::kEqual, {from, start});
      const Expr* arrives = exprs_.Test(Op::kEqual, {from, end});
      clauses.push_back({Filter{{is_directed ? leaves : exprs_.Test(Op::kOr, {leaves, arrives})}}});
      if (!is_directed) end = exprs_.Case(leaves, end, start);
    }
    clauses.push_back({Project{{{hop.to, end}}}});
    Filter filter{met};
    const std::vector<NameRef>& other_types = is_one ? other->types : TypesOfRepeat(used->slot);
    const auto is_allowed = [&](NameRef type) { return std::ranges::count(hop.types, type) > 0; };
    if (!hop.types.empty() &&
        (other_types.empty() || !std::ranges::all_of(other_types, is_allowed))) {
      filter.predicates.push_back(HasType(relationship, hop.types));
    }
    filter.predicates.insert(filter.predicates.end(), subtree.predicates.begin(),
                             subtree.predicates.end());
    if (!filter.predicates.empty()) clauses.push_back({std::move(filter)});
    return clauses;
  }

  // None means any.
  const std::vector<NameRef>& TypesOfRepeat(Slot relationships) const {
    static const std::vector<NameRef> kAny;
    const auto& hops =
        std::ranges::find(whole_.pattern.repeats, relationships, &Repeat::relationships)->hops;
    return hops.size() == 1 ? hops[0].types : kAny;
  }

  const Expr* HasType(const Expr* relationship, const std::vector<NameRef>& types) const {
    Items names;
    for (const NameRef type : types) {
      names.push_back(Datum::String(std::string_view(rewriting_.planning.tables.names[type].text)));
    }
    return exprs_.Test(Op::kIn, {exprs_.Call("type", {relationship}),
                                 exprs_.Constant(Datum::List(std::move(names)))});
  }

  Rewriting& rewriting_;
  ExprArena& exprs_;
  const Match& whole_;
};

}  // namespace

bool Factorize(Rewriting& rewriting, const Site& site) {
  constexpr double kLikelyInputRows = 100;
  const auto* written = site.If<Match>();
  if (Slots reads; written == nullptr || written->optional || written->seed != nullptr ||
                   !written->given.empty() || written->pattern.hops.empty() ||
                   written->pattern.nodes.size() > kMaxFactorizedNodes || HasShortest(*written) ||
                   rewriting.deletes || !AddReads(rewriting, *site.iterator(), reads)) {
    return false;
  }
  const std::optional<RowCounting> counting = RowCounting::After(rewriting, site);
  // A stored count is quicker still.
  if (!counting ||
      (site.position == 0 && plan::StoredCountOf(*written) && !counting->ignores_duplicates() &&
       !Overlap(FilledBy(*written), counting->reads()))) {
    return false;
  }
  Match whole = *written;
  Slots needed = counting->reads();
  std::erase_if(whole.paths, [&](const Assignment& path) { return !Contains(needed, path.slot); });
  for (const Assignment& path : whole.paths) Append(needed, path.value->uses);
  for (const Repeat& repeat : whole.pattern.repeats) {
    for (const Expr* predicate : repeat.predicates) Append(needed, predicate->uses);
  }
  MakeSet(needed);
  std::optional<JoinTree> tree =
      ChooseJoinTree(rewriting, whole, needed, site.position == 0 ? 1 : kLikelyInputRows,
                     counting->ends_subquery());
  if (!tree) return false;
  Factors factors =
      Factorizer(rewriting, whole).FactorsOf(tree->subtrees, !counting->ignores_duplicates());
  counting->Weigh(rewriting, factors.weight, factors.weight);
  *site.iterator() = {std::move(tree->core)};
  site.clauses().insert(site.iterator(1), factors.clauses.begin(), factors.clauses.end());
  // The core was the cheapest choice, so there is nothing to try again.
  return false;
}

}  // namespace nexus::cypher::optimizer
