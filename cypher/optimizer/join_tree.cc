#include "cypher/optimizer/join_tree.h"

#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher::optimizer {
namespace {

// Whether it only says that the hop's far end, or its relationship, differs from another of the
// pattern.
bool IsExclusion(const Expr& predicate, const Hop& hop, const Pattern& pattern) {
  if (predicate.is(Form::kDisjoint)) return true;
  const auto pair = AsInequality(predicate);
  if (!pair) return false;
  const Slot other = pair->first == hop.to ? pair->second : pair->first;
  return (pair->first == hop.to || pair->second == hop.to) && Contains(pattern.nodes, other) &&
         other != hop.to && other != hop.from;
}

// Takes a leaf off the core, unless something there needs it. This is one step of the GYO
// reduction.
bool TakeLeaf(JoinTree& tree, Slot leaf, const Slots& needed) {
  Pattern& pattern = tree.core.pattern;
  const auto touches = [&](const auto& edge) { return edge.from == leaf || edge.to == leaf; };
  if (tree.core.IsGiven(leaf) || std::ranges::count_if(pattern.hops, touches) != 1 ||
      std::ranges::any_of(pattern.repeats, touches)) {
    return false;
  }
  const auto hop = std::ranges::find_if(pattern.hops, touches);
  Subtree subtree{Reversed(StartingAt(leaf, *hop))};
  const Slot parent = subtree.hop.from;
  Slots own{leaf, hop->relationship};
  MakeSet(own);
  if (parent == leaf || Overlap(own, needed)) return false;
  const auto is_local = [&](const Slots& uses) {
    return std::ranges::all_of(uses, [&](Slot slot) {
      return slot == parent || Contains(own, slot) || tree.core.IsGiven(slot);
    });
  };
  subtree.uses = {parent};
  for (const Expr* predicate : pattern.predicates) {
    if (!Overlap(own, predicate->uses)) continue;
    const bool excludes = IsExclusion(*predicate, subtree.hop, pattern);
    if (!excludes && !is_local(predicate->uses)) return false;
    (excludes ? subtree.inequalities : subtree.predicates).push_back(predicate);
    Append(subtree.uses, predicate->uses);
  }
  for (const Hop& other : pattern.hops) {
    if (std::ranges::count(subtree.uses, other.relationship) > 0) {
      Append(subtree.uses, {other.from, other.to});
    }
  }
  for (const Link& link : pattern.links) {
    if (!touches(link.hop)) continue;
    if (!link.is_negated || StartingAt(leaf, link.hop).to == parent) return false;
    subtree.negated_links.push_back(link);
    Append(subtree.uses, {link.hop.from, link.hop.to});
  }
  const auto hangs_here = [&](const Subtree& other) { return Overlap(own, other.uses); };
  for (const Subtree& other : tree.subtrees) {
    if (!hangs_here(other)) continue;
    if (!is_local(other.uses)) return false;
    subtree.children.push_back(other);
    Append(subtree.uses, other.uses);
  }
  std::erase_if(subtree.uses, [&](Slot slot) { return Contains(own, slot); });
  MakeSet(subtree.uses);
  std::erase_if(tree.subtrees, hangs_here);
  std::erase_if(pattern.predicates, [&](const Expr* one) { return Overlap(own, one->uses); });
  std::erase_if(pattern.links, [&](const Link& link) { return touches(link.hop); });
  std::erase(pattern.nodes, leaf);
  pattern.hops.erase(hop);
  tree.subtrees.push_back(std::move(subtree));
  return true;
}

JoinTree Reduce(const Match& match, const Slots& needed) {
  JoinTree tree{match};
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (const Slot node : Slots(tree.core.pattern.nodes))
      has_changed |= TakeLeaf(tree, node, needed);
  }
  return tree;
}

class SubtreeCosts {
 public:
  explicit SubtreeCosts(const plan::Statistics& statistics) : statistics_(statistics) {}

  // Orders the subtrees, and returns the cost of counting them all for so many rows.
  double Order(std::vector<Subtree>& subtrees, double rows) const {
    std::ranges::sort(subtrees, {}, [&](const Subtree& one) {
      return std::pair(MatchesOf(one), one.hop.relationship);
    });
    double cost = 0;
    for (Subtree& subtree : subtrees) {
      cost += CostOf(subtree, rows);
      rows *= std::min(1.0, MatchesOf(subtree));
    }
    return cost;
  }

 private:
  double CountOf(Slot node) const { return statistics_.CountNodes(statistics_.LabelOf(node)); }
  double DegreeOf(const Hop& hop) const {
    return statistics_.Degree(statistics_.LabelOf(hop.from), hop.types, hop.direction);
  }
  // For each node that it hangs from.
  double NeighborsOf(const Subtree& subtree) const {
    const Hop& hop = subtree.hop;
    double count =
        std::min(DegreeOf(hop), DegreeOf(Reversed(hop)) * CountOf(hop.to) / CountOf(hop.from));
    for (const Expr* predicate : subtree.predicates) count *= statistics_.Selectivity(*predicate);
    return count;
  }
  double MatchesOf(const Subtree& subtree) const {
    double count = NeighborsOf(subtree);
    for (const Subtree& child : subtree.children) count *= MatchesOf(child);
    return count;
  }

  // In the planner's unit. A count is computed once for each node.
  double CostOf(Subtree& subtree, double rows) const {
    const bool is_shared = subtree.uses.size() == 1 || subtree.has_exclusions();
    const double nodes = is_shared ? std::min(rows, CountOf(subtree.hop.from)) : rows;
    const double degree = DegreeOf(subtree.hop);
    const bool reads_degrees =
        subtree.children.empty() && std::ranges::all_of(subtree.predicates, [](const Expr* one) {
          return one->is(Form::kHasLabel);
        });
    const auto tests = static_cast<double>(subtree.predicates.size());
    double cost = rows / 2 + nodes * (reads_degrees ? 0.5 : 1 + degree * (1.5 + tests / 2));
    cost += Order(subtree.children, nodes * NeighborsOf(subtree));
    cost += rows * 2 * static_cast<double>(subtree.inequalities.size());
    return cost + rows * (2 + degree / 2) * static_cast<double>(subtree.negated_links.size());
  }

  const plan::Statistics& statistics_;
};

}  // namespace

std::optional<JoinTree> ChooseJoinTree(const Rewriting& rewriting, const Match& match,
                                       const Slots& needed, double input_rows, bool keeps_a_hop) {
  // Estimates miss hubs, which make enumerating far dearer and counting hardly so.
  constexpr double kRiskOfEnumerating = 2;
  plan::Planning& planning = rewriting.planning;
  const auto plan_for = [&](const Match& core) {
    return plan::PlanPattern(core, input_rows, std::nullopt, planning);
  };
  std::optional<JoinTree> best;
  std::optional<double> least;
  std::vector<Slots> tried;
  for (const Slot root : match.pattern.nodes) {
    Slots kept = needed;
    kept.push_back(root);
    MakeSet(kept);
    JoinTree tree = Reduce(match, kept);
    const Pattern& core = tree.core.pattern;
    if (tree.subtrees.empty() || std::ranges::count(tried, core.nodes) > 0) continue;
    if (keeps_a_hop && core.hops.empty() && core.repeats.empty() && match.IsGiven(core.nodes[0]) &&
        tree.subtrees.size() == 1 && !tree.subtrees[0].has_exclusions()) {
      continue;
    }
    tried.push_back(core.nodes);
    if (!least) {
      const plan::PatternPlan whole = plan_for(match);
      least = kRiskOfEnumerating * (whole.cost + whole.rows);
    }
    const plan::PatternPlan plan = plan_for(tree.core);
    const double cost =
        plan.cost + plan.rows + SubtreeCosts(planning.statistics).Order(tree.subtrees, plan.rows);
    if (cost >= *least) continue;
    least = cost;
    best = std::move(tree);
  }
  return best;
}

}  // namespace nexus::cypher::optimizer
