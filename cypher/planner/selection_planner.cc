#include "cypher/planner/selection_planner.h"

#include "cypher/logical/patterns.h"

namespace nexus::cypher::plan {
namespace {

// With no more far ends than this, a search for each, which can stop early, beats one for all.
constexpr double kFewEnds = 3;

class SelectionPlanner {
 public:
  SelectionPlanner(const logical::SelectPaths& selection, Planning& planning)
      : match_(selection.match),
        planning_(planning),
        untested_(match_.pattern.predicates),
        body_{.from = selection.start,
              .count = selection.count,
              .counts_lengths = selection.counts_lengths} {
    const logical::Pattern& pattern = match_.pattern;
    for (const Slot slot : selection.parts) {
      const auto hop = std::ranges::find(pattern.hops, slot, &logical::Hop::relationship);
      body_.parts.push_back(
          hop != pattern.hops.end()
              ? SelectPaths::Part{logical::Repeat{.from = hop->from, .to = hop->to, .hops = {*hop}},
                                  true}
              : SelectPaths::Part{
                    *std::ranges::find(pattern.repeats, slot, &logical::Repeat::relationships)});
      if (body_.parts.back().is_single) body_.parts.back().repeat.times = {1, 1};
    }
    unknown_ = FilledBy(match_);
    for (const SelectPaths::Part& part : body_.parts) {
      if (part.is_single) continue;
      for (const logical::Hop& hop : part.repeat.hops)
        Append(unknown_, {hop.from, hop.relationship, hop.to});
    }
    MakeSet(unknown_);
  }

  PatternPlan Plan(double rows) {
    plan_.rows = rows;
    Slot to = body_.parts.empty() ? body_.from : body_.parts.back().repeat.to;
    if (CountOf(to) < CountOf(body_.from)) {
      std::swap(body_.from, to);
      std::ranges::reverse(body_.parts);
      for (SelectPaths::Part& part : body_.parts) part.repeat = Reversed(std::move(part.repeat));
      body_.is_reversed = true;
    }
    Find(body_.from);
    if (CountOf(to) <= kFewEnds) Find(to);
    plan_.rows *= CountOf(to);
    for (SelectPaths::Part& part : body_.parts) PlaceTests(part);
    body_.conditions = std::move(untested_);
    plan_.steps.push_back({std::move(body_), plan_.rows});
    return std::move(plan_);
  }

 private:
  // Removes and returns those that need no more than these slots, and what is known.
  Exprs Take(Exprs& tests, const Slots& slots) const {
    Exprs taken;
    std::erase_if(tests, [&](const Expr* test) {
      const auto is_missing = [&](Slot slot) {
        return Contains(unknown_, slot) && std::ranges::count(slots, slot) == 0;
      };
      if (test->is_volatile || std::ranges::any_of(test->uses, is_missing)) return false;
      taken.push_back(test);
      return true;
    });
    return taken;
  }

  PatternPlan PlanNode(Slot node, Exprs& tests, double rows) const {
    logical::Match match{match_.first_slot, {.predicates = Take(tests, {node})}};
    if (Contains(unknown_, node)) match.pattern.nodes = {node};
    return PlanPattern(match, rows, std::nullopt, planning_);
  }

  double CountOf(Slot node) const {
    Exprs tests = untested_;
    return Contains(unknown_, node) ? PlanNode(node, tests, 1).rows : 1;
  }

  void Find(Slot node) {
    PatternPlan found = PlanNode(node, untested_, plan_.rows);
    std::ranges::move(found.steps, std::back_inserter(plan_.steps));
    plan_.rows = found.rows;
    std::erase(unknown_, node);
  }

  void PlaceTests(SelectPaths::Part& part) {
    logical::Repeat& repeat = part.repeat;
    part.knows_end = !Contains(unknown_, repeat.to);
    part.end_tests = Take(untested_, {repeat.to});
    for (const logical::Hop& hop : repeat.hops) {
      part.hop_tests.push_back(Take(part.is_single ? untested_ : repeat.predicates,
                                    {hop.from, hop.relationship, hop.to}));
    }
  }

  const logical::Match& match_;
  Planning& planning_;
  Exprs untested_;
  Slots unknown_;  // What the search fills.
  SelectPaths body_;
  PatternPlan plan_;
};

}  // namespace

PatternPlan PlanSelection(const logical::SelectPaths& selection, double rows, Planning& planning) {
  return SelectionPlanner(selection, planning).Plan(rows);
}

}  // namespace nexus::cypher::plan
