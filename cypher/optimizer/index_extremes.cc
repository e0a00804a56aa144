// Reads min() and max() of an indexed property from an end of the index. Each becomes the first row
// of `MATCH (n:L) WHERE n.p IS NOT NULL RETURN n.p ORDER BY n.p LIMIT 1`.
#include "cypher/optimizer/rewriting.h"
#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher::optimizer {
namespace {

// The match, for only the rows where the property has a value, if the planner would then read those
// in the order of an index.
std::optional<Match> InIndexOrder(Rewriting& rewriting, Match match, const Expr* property,
                                  bool descending) {
  if (!rewriting.planning.Uses(Rule::kIndexOrder) || !property->is(Form::kProperty) ||
      !(*property)[0].is(Form::kVariable))
    return std::nullopt;
  match.optional = false;
  match.pattern.predicates.push_back(rewriting.exprs().Test(Op::kIsNotNull, {property}));
  const plan::OrderGoal goal{(*property)[0].slot, property->index, descending, 1};
  if (!rewriting.planning.statistics.HasRangeIndexOn(goal.key) ||
      !plan::PlanPattern(match, 1, goal, rewriting.planning).is_ordered) {
    return std::nullopt;
  }
  return match;
}

// What the projection, if any, has put in the variable.
const Expr* Resolved(const Expr* value, const Project* project) {
  for (size_t i = 0; project != nullptr && i < project->assignments.size(); ++i) {
    if (value->IsVariable(project->assignments[i].slot)) return project->assignments[i].value;
  }
  return value;
}

}  // namespace

bool ReadExtremesFromIndex(Rewriting& rewriting, const Site& site) {
  const auto* match = site.If<Match>();
  const auto* between = site.If<Project>(1);
  const size_t distance = between != nullptr ? 2 : 1;
  const auto* aggregation = site.If<Aggregation>(distance);
  if (Slots reads; site.position > 0 || match == nullptr || aggregation == nullptr ||
                   !aggregation->keys.empty() || match->seed != nullptr || HasShortest(*match) ||
                   !AddReads(rewriting, *site.iterator(), reads)) {
    return false;
  }
  std::vector<Branch> firsts;
  for (const Aggregation::Call& call : aggregation->calls) {
    if (call.function == nullptr || (call.function->name != "min" && call.function->name != "max"))
      return false;
    const Expr* value = Resolved(call.arguments[0], between);
    const bool descending = call.function->name == "max";
    std::optional<Match> ordered = InIndexOrder(rewriting, *match, value, descending);
    if (!ordered) return false;
    const Slot result = rewriting.planning.tables.AddSlot();
    firsts.push_back({{{*std::move(ordered)},
                       {Sort{{{value, descending}}, {.limit = rewriting.Integer(1)}}},
                       {Project{{{result, value}}}}},
                      {result}});
  }
  Project project;
  for (size_t i = 0; i < firsts.size(); ++i) {
    project.assignments.push_back(
        {aggregation->calls[i].result,
         rewriting.AddSubquery(Form::kFirst, std::move(firsts[i]), ReadBy(*match), types::kAny)});
  }
  *site.iterator() = {std::move(project)};
  site.clauses().erase(site.iterator(1), site.iterator(distance + 1));
  return true;
}

}  // namespace nexus::cypher::optimizer
