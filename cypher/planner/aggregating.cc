#include "cypher/planner/aggregating.h"

namespace nexus::cypher::plan {
namespace {

using Call = bound::Aggregation::Call;
using Form = Expr::Form;

// Starting a thread takes about as long as making a tenth of these.
constexpr double kMinParallelRows = 40'000;

// Returns false if a Tally cannot test it.
bool AddTest(const Expr& test, Tally& tally) {
  if (test.is(Form::kHasLabel) && test[0].IsVariable(tally.hop.to)) {
    tally.labels.push_back(test.index);
    return true;
  }
  for (const size_t side : {0, 1}) {
    if (test.is(Form::kDisjoint) && test[side].IsVariable(tally.hop.relationship)) {
      tally.used.push_back(&test[1 - side]);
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
                  (call.ignores_repeats() && std::ranges::none_of(call.arguments, sees_hop));
         });
}

void TallyIfCounted(std::vector<Step>& steps, size_t place, ExprArena& exprs) {
  const auto* expand = std::get_if<Expand>(&steps[place].body);
  if (expand == nullptr || expand->into) return;
  Tally tally{expand->hop};
  size_t next = place + 1;
  for (; next < steps.size() && steps[next].IsOneOf<bound::Filter>(); ++next) {
    for (const Expr* test : std::get<bound::Filter>(steps[next].body).predicates) {
      if (!AddTest(*test, tally)) return;
    }
  }
  auto* aggregation =
      next < steps.size() ? std::get_if<bound::Aggregation>(&steps[next].body) : nullptr;
  if (aggregation == nullptr || !OnlyCounts(*aggregation, tally.hop)) return;
  for (Call& call : aggregation->calls) {
    if (!CountsRows(call, tally.hop)) continue;
    call.function = nullptr;
    call.arguments = {exprs.Variable(tally.hop.relationship, types::kInteger)};
  }
  const double rows = place > 0 ? steps[place - 1].estimated_rows : 1;
  steps[place] = {std::move(tally), std::min(rows, steps[next - 1].estimated_rows)};
  steps.erase(steps.begin() + static_cast<ptrdiff_t>(place + 1),
              steps.begin() + static_cast<ptrdiff_t>(next));
}

// Whether what it makes of a row has nothing to do with the other rows.
bool TakesRowsSingly(const Step& step) {
  if (const auto* apply = std::get_if<Apply>(&step.body)) return !apply->writes;
  return step.IsOneOf<NodeScan, IdSeek, IndexSeek, TextSeek, Endpoints, Expand, Tally, Repeat,
                      ShortestPath, bound::Filter, bound::Project, bound::Unwind>();
}

bool Merges(const Call& call) {
  return call.function == nullptr || (call.function->merges && !call.distinct);
}

}  // namespace

void TallyCountedHops(Pipeline& pipeline, ExprArena& exprs) {
  for (size_t place = 0; place < pipeline.steps.size(); ++place) {
    for (Pipeline& subplan : pipeline.steps[place].subplans) TallyCountedHops(subplan, exprs);
    TallyIfCounted(pipeline.steps, place, exprs);
  }
}

size_t CountParallelSteps(const Pipeline& pipeline) {
  const std::vector<Step>& steps = pipeline.steps;
  if (steps.empty() || !steps[0].IsOneOf<NodeScan>()) return 0;
  double rows = 0;
  size_t place = 0;
  for (; place < steps.size() && TakesRowsSingly(steps[place]); ++place) {
    rows += steps[place].estimated_rows;
  }
  if (place == steps.size() || rows < kMinParallelRows) return 0;
  const auto* aggregation = std::get_if<bound::Aggregation>(&steps[place].body);
  return aggregation != nullptr && std::ranges::all_of(aggregation->calls, Merges) ? place + 1 : 0;
}

}  // namespace nexus::cypher::plan
