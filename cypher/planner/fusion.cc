#include "cypher/planner/fusion.h"

#include "cypher/logical/patterns.h"

namespace nexus::cypher::plan {

void FuseIntersections(std::vector<Step>& steps) {
  for (size_t position = 0; position + 1 < steps.size(); ++position) {
    const auto* expand = steps[position].If<Expand>();
    const size_t last = position + (steps[position + 1].IsOneOf<logical::Filter>() ? 2 : 1);
    const auto* into = last < steps.size() ? steps[last].If<ExpandInto>() : nullptr;
    if (expand == nullptr || into == nullptr || into->join == JoinKind::kAnti) continue;
    const Slot shared = expand->hop.to;
    if ((into->hop.from == shared) == (into->hop.to == shared)) continue;
    const double rows = steps[last].estimated_rows;
    steps[position] = {
        Intersect{expand->hop, logical::Reversed(StartingAt(shared, into->hop)), into->join}, rows};
    steps.erase(steps.begin() + static_cast<ptrdiff_t>(last));
    if (last > position + 1) steps[position + 1].estimated_rows = rows;
  }
}

void CountLastHop(Pipeline& pipeline) {
  std::vector<Step>& steps = pipeline.steps;
  const auto* filter = steps.empty() ? nullptr : steps.back().If<logical::Filter>();
  const size_t length = filter != nullptr ? 2 : 1;
  const auto* expand = steps.size() >= length ? steps[steps.size() - length].If<Expand>() : nullptr;
  if (expand == nullptr || !pipeline.results.empty()) return;
  ExpandCount counted{expand->hop};
  for (const Expr* test : filter != nullptr ? filter->predicates : Exprs()) {
    if (!test->is(Expr::Form::kHasLabel) || !(*test)[0].IsVariable(counted.hop.to)) return;
    counted.labels.push_back(test->index);
  }
  steps.resize(steps.size() - length);
  pipeline.results = {pipeline.weight = counted.hop.relationship};
  steps.push_back({std::move(counted), steps.empty() ? 1 : steps.back().estimated_rows});
}

}  // namespace nexus::cypher::plan
