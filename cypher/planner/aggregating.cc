#include "cypher/planner/aggregating.h"

namespace nexus::cypher::plan {
namespace {

using Call = bound::Aggregation::Call;
using Form = Expr::Form;

// Starting a thread takes about as long as making a tenth of these.
constexpr double kMinParallelRows = 40'000;

// Returns false if an ExpandCount cannot test it.
bool AddTest(const Expr& test, ExpandCount& counted) {
  if (test.is(Form::kHasLabel) && test[0].IsVariable(counted.hop.to)) {
    counted.labels.push_back(test.index);
    return true;
  }
  for (const size_t side : {0, 1}) {
    if (test.is(Form::kDisjoint) && test[side].IsVariable(counted.hop.relationship)) {
      counted.used.push_back(&test[1 - side]);
      return true;
    }
  }
  return false;
}

bool CountsRows(const Call& call, const bound::Hop& hop) {
  if (call.function == nullptr) return true;
  const Expr& value = *call.arguments[0];
  return call.function->name == "count" && !call.distinct &&
         (value.IsVariable(hop.from) || value.IsVariable(hop.relationship) ||
          value.IsVariable(hop.to));
}

bool OnlyCounts(const bound::Aggregation& aggregation, const bound::Hop& hop) {
  const auto sees_hop = [&](const Expr* value) {
    return value->is_volatile || Contains(value->uses, hop.relationship) ||
           Contains(value->uses, hop.to);
  };
  return std::ranges::none_of(aggregation.keys, sees_hop, &bound::Assignment::value) &&
         std::ranges::all_of(aggregation.calls, [&](const Call& call) {
           return CountsRows(call, hop) ||
                  (call.ignores_duplicates() && std::ranges::none_of(call.arguments, sees_hop));
         });
}

void UseExpandCountAt(std::vector<Step>& steps, size_t position, ExprArena& exprs) {
  const auto* expand = std::get_if<Expand>(&steps[position].body);
  if (expand == nullptr || expand->into) return;
  ExpandCount counted{expand->hop};
  size_t next = position + 1;
  for (; next < steps.size() && steps[next].IsOneOf<bound::Filter>(); ++next) {
    for (const Expr* test : std::get<bound::Filter>(steps[next].body).predicates) {
      if (!AddTest(*test, counted)) return;
    }
  }
  auto* aggregation =
      next < steps.size() ? std::get_if<bound::Aggregation>(&steps[next].body) : nullptr;
  if (aggregation == nullptr || !OnlyCounts(*aggregation, counted.hop)) return;
  for (Call& call : aggregation->calls) {
    if (!CountsRows(call, counted.hop)) continue;
    call.function = nullptr;
    call.arguments = {exprs.Variable(counted.hop.relationship, types::kInteger)};
  }
  const double rows = position > 0 ? steps[position - 1].estimated_rows : 1;
  steps[position] = {std::move(counted), std::min(rows, steps[next - 1].estimated_rows)};
  steps.erase(steps.begin() + static_cast<ptrdiff_t>(position + 1),
              steps.begin() + static_cast<ptrdiff_t>(next));
}

// Whether what it makes of a row has nothing to do with the other rows.
bool TakesRowsSingly(const Step& step) {
  if (const auto* apply = std::get_if<Apply>(&step.body)) return !apply->writes;
  return step
      .IsOneOf<NodeScan, IdSeek, IndexSeek, TextSeek, PointSeek, TypeScan, Endpoints, Expand,
               ExpandCount, Repeat, ShortestPath, bound::Filter, bound::Project, bound::Unwind>();
}

bool Merges(const Call& call) {
  return call.function == nullptr || (call.function->merges && !call.distinct);
}

}  // namespace

void UseExpandCounts(Pipeline& pipeline, ExprArena& exprs) {
  for (size_t position = 0; position < pipeline.steps.size(); ++position) {
    for (Pipeline& subplan : pipeline.steps[position].subplans) UseExpandCounts(subplan, exprs);
    UseExpandCountAt(pipeline.steps, position, exprs);
  }
}

size_t CountParallelSteps(const Pipeline& pipeline) {
  const std::vector<Step>& steps = pipeline.steps;
  if (steps.empty() || !steps[0].IsOneOf<NodeScan>()) return 0;
  double rows = 0;
  size_t position = 0;
  for (; position < steps.size() && TakesRowsSingly(steps[position]); ++position) {
    rows += steps[position].estimated_rows;
  }
  if (position == steps.size() || rows < kMinParallelRows) return 0;
  const auto* aggregation = std::get_if<bound::Aggregation>(&steps[position].body);
  return aggregation != nullptr && std::ranges::all_of(aggregation->calls, Merges) ? position + 1
                                                                                   : 0;
}

}  // namespace nexus::cypher::plan
