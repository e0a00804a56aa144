// Drops the test that two relationships of a pattern differ, where other predicates say that their
// ends do. In `(a)--(b)--(c) WHERE a <> c`, the two can never be one.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {

bool DropImpliedUniqueness(Rewriting&, const Site& site) {
  auto* match = site.If<Match>();
  if (match == nullptr || match->pattern.hops.size() > kMaxDistance) return false;
  Pattern& pattern = match->pattern;
  std::vector<std::pair<Slot, Slot>> unequal;
  for (const Expr* predicate : pattern.predicates) {
    if (const auto pair = AsInequality(*predicate)) unequal.push_back(*pair);
  }
  if (unequal.empty()) return false;
  // Whether they may be one relationship, with its ends in the same order in both.
  const auto may_coincide = [&](const Hop& one, const Hop& other) {
    if (one.direction != other.direction && one.direction != Direction::kBoth &&
        other.direction != Direction::kBoth) {
      return false;
    }
    const Slots starts = Union({one.from}, {other.from});
    const Slots ends = Union({one.to}, {other.to});
    const auto breaks_inequality = [&](const Slots& same) {
      return std::ranges::any_of(unequal, [&](const std::pair<Slot, Slot>& pair) {
        return Contains(same, pair.first) && Contains(same, pair.second);
      });
    };
    return Overlap(starts, ends) ? !breaks_inequality(Union(starts, ends))
                                 : !breaks_inequality(starts) && !breaks_inequality(ends);
  };
  return std::erase_if(pattern.predicates, [&](const Expr* predicate) {
           if (!predicate->is(Form::kDisjoint)) return false;
           const auto one =
               std::ranges::find(pattern.hops, (*predicate)[0].slot, &Hop::relationship);
           const auto other =
               std::ranges::find(pattern.hops, (*predicate)[1].slot, &Hop::relationship);
           return one != pattern.hops.end() && other != pattern.hops.end() &&
                  !may_coincide(*one, *other) && !may_coincide(*one, Reversed(*other));
         }) > 0;
}

}  // namespace nexus::cypher::optimizer
