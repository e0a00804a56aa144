// Counts a part of a pattern by itself, if nothing joins it to the rest and its variables are only
// counted. The count becomes a factor of each row's weight, so a Cartesian product is not
// enumerated, and a simple part is read from a stored count.
#include "cypher/optimizer/row_counting.h"
#include "cypher/planner/stored_counts.h"

namespace nexus::cypher::optimizer {
namespace {

// The match's own slots that are joined to that node by its hops, links and predicates.
Slots ComponentOf(const Match& match, Slot node) {
  const Pattern& pattern = match.pattern;
  std::vector<Slots> joined;
  for (const Hop& hop : pattern.hops) joined.push_back({hop.from, hop.relationship, hop.to});
  for (const Link& link : pattern.links) joined.push_back({link.hop.from, link.hop.to});
  for (const Expr* predicate : pattern.predicates) joined.push_back(predicate->uses);
  Slots component{node};
  for (size_t size = 0; std::exchange(size, component.size()) < component.size();) {
    for (const Slots& slots : joined) {
      if (Overlap(slots, component)) component = Union(component, slots);
      std::erase_if(component, [&](Slot slot) {
        return match.IsGiven(slot) && !Contains(pattern.nodes, slot);
      });
    }
  }
  return component;
}

// Moves everything that uses those slots to a match of its own.
Match SplitOff(Match& match, const Slots& slots) {
  Match part{match.first_slot};
  const auto move_if = [](auto& from, auto& to, const auto& belongs) {
    std::ranges::copy_if(from, std::back_inserter(to), belongs);
    std::erase_if(from, belongs);
  };
  Pattern& pattern = match.pattern;
  move_if(pattern.nodes, part.pattern.nodes, [&](Slot node) { return Contains(slots, node); });
  move_if(pattern.hops, part.pattern.hops,
          [&](const Hop& hop) { return Contains(slots, hop.from); });
  move_if(pattern.links, part.pattern.links,
          [&](const Link& link) { return Contains(slots, link.hop.from); });
  move_if(pattern.predicates, part.pattern.predicates,
          [&](const Expr* one) { return Overlap(one->uses, slots); });
  return part;
}

}  // namespace

bool CountIndependentPart(Rewriting& rewriting, const Site& site) {
  const auto* match = site.If<Match>();
  if (Slots reads; match == nullptr || match->optional || match->seed != nullptr ||
                   !match->given.empty() || !match->paths.empty() ||
                   !match->pattern.repeats.empty() || match->pattern.nodes.size() > kMaxDistance ||
                   rewriting.deletes || !AddReads(rewriting, *site.iterator(), reads)) {
    return false;
  }
  const std::optional<RowCounting> counting = RowCounting::After(rewriting, site);
  if (!counting) return false;
  for (const Slot node : match->pattern.nodes) {
    const Slots slots = ComponentOf(*match, node);
    if (Overlap(slots, counting->reads()) ||
        std::ranges::any_of(slots, [&](Slot slot) { return match->IsGiven(slot); })) {
      continue;
    }
    Match rest = *match;
    Match part = SplitOff(rest, slots);
    // One that depends on the row may be a join, which the planner should see whole.
    if (!ReadBy(part).empty() && !plan::StoredCountOf(part)) continue;
    // A whole first match is better left to the planner, which can share it among threads.
    const auto* next = site.If<Aggregation>(1);
    const bool is_planned_well = site.clauses().size() == 1 ||
                                 (next != nullptr && plan::OnlyCountsRows(*next, part)) ||
                                 !plan::StoredCountOf(part);
    if (rest.pattern.nodes.empty() &&
        (!rest.pattern.predicates.empty() || (site.position == 0 && is_planned_well)))
      return false;

    ExprArena& exprs = rewriting.exprs();
    Clauses clauses;
    if (counting->ignores_duplicates()) {
      clauses.push_back({Filter{{rewriting.AddSubquery(Form::kExists, {{{std::move(part)}}})}}});
    } else {
      const Expr* count = exprs.Variable(rewriting.planning.tables.AddSlot(), types::kInteger);
      counting->Weigh(rewriting, count, count);
      clauses.push_back(
          {Project{{{count->slot, rewriting.AddSubquery(Form::kCount, {{{std::move(part)}}})}}}});
      clauses.push_back({Filter{{exprs.Test(Op::kGreater, {count, rewriting.Integer(0)})}}});
    }
    if (rest.pattern.nodes.empty()) {
      site.clauses().erase(site.iterator());
      site.clauses().insert(site.iterator(), clauses.begin(), clauses.end());
    } else {
      *site.iterator() = {std::move(rest)};
      site.clauses().insert(site.iterator(1), clauses.begin(), clauses.end());
    }
    return true;
  }
  return false;
}

}  // namespace nexus::cypher::optimizer
