#include "cypher/planner/parallel_stages.h"

#include "cypher/planner/dataflow.h"

namespace nexus::cypher::plan {
namespace {

// In rows that pass through a step. Waking a thread takes about as long as a tenth of these.
constexpr double kMinParallelWork = 40'000;
// Fewer input rows cannot be shared evenly.
constexpr double kMinRowsToSplit = 16;
// With less work for each input row, handing the rows out takes more time than it saves.
constexpr double kMinWorkPerRow = 4;
constexpr double kWorkPerGroupedRow = 2;

bool MergesInAnyOrder(const logical::Aggregation::Call& call) {
  // A percentile is that of its first row.
  return call.function == nullptr ||
         (call.function->Has(Aggregate::kMerges) &&
          (call.arguments.size() == 1 || (!call.distinct && call.arguments[1]->is_fixed())));
}

class StagePlanner {
 public:
  explicit StagePlanner(Plan& plan) : plan_(plan), subquery_work_(plan.subqueries.size()) {}

  void AddStages(Pipeline& pipeline) {
    std::vector<Step> given = std::exchange(pipeline.steps, {});
    std::vector<Step>& steps = pipeline.steps;
    bool is_sorted = std::ranges::any_of(given, ReliesOnIndexOrder);
    bool is_ordered = false;  // In a way that users rely on.
    size_t begin = 0;         // Of the steps that take their rows singly.
    for (size_t position = 0; position < given.size(); ++position) {
      Step& step = steps.emplace_back(std::move(given[position]));
      if (position == 0 && step.IsOneOf<Apply>() && step.inputs.empty()) {
        for (Pipeline& subplan : step.subplans) {
          if (subplan.origin == kNoSlot && subplan.imports.empty()) AddStages(subplan);
        }
      }
      if (step.IsOneOf<HashJoin>()) ShareBuild(step.subplans[0]);
      is_sorted |= step.IsOneOf<logical::CallProcedure>();
      is_ordered |= is_sorted || step.IsOneOf<logical::Unwind, logical::LoadCsv>();
      if (TakesRowsSingly(step)) continue;
      const bool sorts = step.IsOneOf<Sort>();
      if (CanEndStage(step, std::span(given).subspan(position + 1), is_sorted, is_ordered)) {
        if (const auto first = FindStart(steps, begin)) MakeStage(steps, *first);
      }
      is_sorted |= sorts;
      is_ordered |= sorts;
      begin = steps.size();
    }
  }

 private:
  void ShareBuild(Pipeline& build) {
    if (!build.imports.empty() || !build.steps[0].IsOneOf<NodeScan>() ||
        WorkOf(build) < kMinParallelWork)
      return;
    build.steps.push_back({.body = Eager{true},
                           .estimated_rows = build.steps.back().estimated_rows,
                           .carried = Union(build.results, {})});
    MakeStage(build.steps, 0);
  }

  static bool CanEndStage(const Step& step, std::span<const Step> later, bool is_sorted,
                          bool is_ordered) {
    if (step.IsOneOf<Sort>()) return !is_sorted;
    const auto next = std::ranges::find_if_not(later, TakesRowsSingly);
    const auto* next_groups = next != later.end() ? next->If<logical::Aggregation>() : nullptr;
    // Several workers give the groups in another order than that of their first rows.
    const bool may_reorder = !is_ordered ||
                             (!is_sorted && next != later.end() && next->IsOneOf<Sort>()) ||
                             (next_groups != nullptr && next_groups->keys.empty() &&
                              std::ranges::all_of(next_groups->calls, MergesInAnyOrder));
    if (const auto* aggregation = step.If<logical::Aggregation>()) {
      return std::ranges::all_of(aggregation->calls, MergesInAnyOrder) &&
             (aggregation->keys.empty() || may_reorder);
    }
    const auto* distinct = step.If<logical::Distinct>();
    // Before a LIMIT, a DISTINCT must not wait for all its rows.
    return distinct != nullptr && may_reorder &&
           (next == later.end() || !next->IsOneOf<logical::Slice>()) &&
           std::ranges::all_of(step.carried, [&](Slot slot) {
             return std::ranges::count(distinct->keys, slot) > 0;
           });
  }

  std::optional<size_t> FindStart(const std::vector<Step>& steps, size_t begin) {
    const auto rows_into = [&](size_t at) { return at > 0 ? steps[at - 1].estimated_rows : 1; };
    const bool splits_scan = begin == 0 && steps[0].IsOneOf<NodeScan>();
    while (!splits_scan && begin < steps.size() && rows_into(begin) < kMinRowsToSplit) ++begin;
    double work = kWorkPerGroupedRow * rows_into(steps.size() - 1);
    for (size_t at = begin; at < steps.size(); ++at) work += WorkOf(steps[at], rows_into(at));
    if (begin == steps.size() ||
        work < std::max(kMinParallelWork, kMinWorkPerRow * rows_into(begin))) {
      return std::nullopt;
    }
    return begin;
  }

  void MakeStage(std::vector<Step>& steps, size_t first) const {
    if (const auto* distinct = steps.back().If<logical::Distinct>()) {
      logical::Aggregation groups;
      for (const Slot key : distinct->keys) {
        groups.keys.push_back({key, plan_.tables->exprs.Variable(key, types::kAny)});
      }
      steps.back().body = std::move(groups);
    }
    Step stage{Parallel{first == 0}, steps.back().estimated_rows};
    stage.inputs = Union(steps[first].inputs, steps[first].carried);
    std::move(steps.begin() + static_cast<ptrdiff_t>(first), steps.end(),
              std::back_inserter(stage.subplans.emplace_back().steps));
    steps.resize(first);
    steps.push_back(std::move(stage));
  }

  double WorkOf(const Step& step, double input_rows) {
    double work_per_row = 0;
    for (const Pipeline& subplan : step.subplans) work_per_row += WorkOf(subplan);
    if (step.IsOneOf<HashJoin>()) work_per_row = 1;
    for (const uint32_t position : SubqueriesOf(step)) {
      std::optional<double>& known = subquery_work_[position];
      if (!known) known = WorkOf(plan_.subqueries[position]);
      work_per_row += 1 + *known;
    }
    return step.estimated_rows + input_rows * work_per_row;
  }

  double WorkOf(const Pipeline& pipeline) {
    double work = 0;
    double rows = 1;
    for (const Step& step : pipeline.steps) {
      work += WorkOf(step, std::exchange(rows, step.estimated_rows));
    }
    return work;
  }

  Plan& plan_;
  std::vector<std::optional<double>> subquery_work_;
};

}  // namespace

void AddParallelStages(Plan& plan) { StagePlanner(plan).AddStages(plan.main); }

}  // namespace nexus::cypher::plan
