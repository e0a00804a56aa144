#include "cypher/planner/planner.h"

#include <cmath>

#include "cypher/logical/patterns.h"
#include "cypher/planner/dataflow.h"
#include "cypher/planner/fusion.h"
#include "cypher/planner/parallel_stages.h"
#include "cypher/planner/pattern_planner.h"
#include "cypher/planner/selection_planner.h"
#include "cypher/planner/stored_counts.h"

namespace nexus::cypher::plan {
namespace {

using Form = Expr::Form;
using Clauses = std::span<logical::Clause>;

constexpr double kUnknownRows = 10;

// Turns clauses into one pipeline. Each clause must act as if it ran for all rows before the next
// began, so an Eager goes between a write and whatever could see it, or be seen by it.
class PipelineBuilder {
 public:
  // For a whole statement.
  PipelineBuilder(Planning& planning, bool writes)
      : planning_(planning), writes_(writes), has_entities_(false) {}

  // For a subplan that runs so many times for each run of this pipeline.
  PipelineBuilder Inner(double runs) const {
    PipelineBuilder inner(planning_, writes_);
    inner.has_entities_ = true;
    inner.runs_ = writes_ ? 1 : runs_ * std::max(1.0, runs);
    return inner;
  }

  Pipeline Build(logical::Query& query) {
    if (query.branches.size() == 1) return Build(query.branches[0], query.use);
    Step step{Apply{.writes = query.writes}};
    step.outputs = query.results;
    for (logical::Branch& branch : query.branches) {
      step.subplans.push_back(Inner(1).Build(branch, logical::Use::kRows));
      step.estimated_rows += RowsOf(step.subplans.back());
    }
    Push(std::move(step), query.writes ? Effect::kWrites : Effect::kReads);
    is_one_row_ = false;
    if (query.distinct) Add(logical::Distinct{query.results});
    return {std::move(steps_), query.results};
  }

  // The client reads the nodes in its rows, and must see them with all writes made.
  Pipeline BuildStatement(logical::Query& query) {
    Pipeline pipeline = Build(query);
    if (has_written_ && !is_one_row_ && !pipeline.results.empty()) {
      pipeline.steps.push_back({Eager{}, rows_});
    }
    return pipeline;
  }

 private:
  enum class Effect : uint8_t { kComputes, kReads, kWrites };

  static double RowsOf(const Pipeline& pipeline) {
    return pipeline.steps.empty() ? 1 : pipeline.steps.back().estimated_rows;
  }

  Pipeline Build(logical::Branch& branch, logical::Use use) {
    const auto* only =
        branch.clauses.size() == 1 ? branch.clauses[0].If<logical::Match>() : nullptr;
    if (use == logical::Use::kCount && only != nullptr && branch.weight == nullptr &&
        planning_.Uses(Rule::kStoredCounts)) {
      if (std::optional<StoredCount> count = StoredCountOf(*only)) {
        const Slot weight = count->results.emplace_back(planning_.tables.AddSlot());
        return {{{*std::move(count), 1}}, {weight}, weight};
      }
    }
    for (rest_ = branch.clauses; !rest_.empty();) {
      planning_.cancellation.Check();
      logical::Clause& clause = rest_[0];
      rest_ = rest_.subspan(1);
      std::visit([&](auto& body) { Add(std::move(body)); }, clause.body);
    }
    if (use != logical::Use::kCount && use != logical::Use::kExists) {
      return {std::move(steps_), branch.results};
    }
    if (branch.weight == nullptr) {
      Pipeline pipeline{std::move(steps_)};
      if (planning_.Uses(Rule::kDegreeCounts)) CountLastHop(pipeline);
      return pipeline;
    }
    Slot weight = branch.weight->slot;
    if (!branch.weight->is(Form::kVariable)) {
      weight = planning_.tables.AddSlot();
      Add(logical::Project{{{weight, branch.weight}}});
    }
    return {std::move(steps_), {weight}, weight};
  }

  void Push(Step step, Effect effect) {
    if (!is_one_row_ && (has_written_ || (has_read_ && effect == Effect::kWrites))) {
      steps_.push_back({Eager{}, rows_});
      has_read_ = false;
    }
    has_written_ = effect == Effect::kWrites;
    has_entities_ |= effect != Effect::kComputes ||
                     std::ranges::any_of(SlotUsageOf(step).expressions, &Expr::has_subquery);
    has_read_ |= has_entities_;
    rows_ = step.estimated_rows;
    steps_.push_back(std::move(step));
  }
  void Push(Step::Body body, double rows, Effect effect = Effect::kComputes) {
    Push(Step{std::move(body), rows}, effect);
  }

  Pipeline PlanAlone(logical::Match match) {
    PipelineBuilder builder = Inner(rows_);
    Slots results = FilledBy(match);
    match.optional = false;
    builder.Add(std::move(match));
    return {std::move(builder.steps_), std::move(results)};
  }

  void PushWith(Step::Body body, Pipeline subplan, Slots outputs, double min_rows, Effect effect) {
    Step step{std::move(body), rows_ * std::max(min_rows, RowsOf(subplan))};
    step.subplans.push_back(std::move(subplan));
    step.outputs = std::move(outputs);
    Push(std::move(step), effect);
  }

  // If one step can do the work of the match and of the aggregation after it.
  std::optional<StoredCount> CountInPlaceOf(const logical::Match& match) const {
    const auto* next = rest_.empty() ? nullptr : rest_[0].If<logical::Aggregation>();
    const bool may = is_one_row_ && never_empty_ && planning_.Uses(Rule::kStoredCounts);
    return may && next != nullptr && OnlyCountsRows(*next, match) ? StoredCountOf(match)
                                                                  : std::nullopt;
  }

  void Add(logical::Match match) {
    if (std::optional<StoredCount> count = CountInPlaceOf(match)) {
      for (const auto& call : rest_[0].If<logical::Aggregation>()->calls)
        count->results.push_back(call.result);
      rest_ = rest_.subspan(1);
      return Push(*std::move(count), 1, Effect::kReads);
    }
    if (match.optional) {
      Slots outputs = FilledBy(match);
      PushWith(Apply{.optional = true}, PlanAlone(std::move(match)), std::move(outputs), 1,
               Effect::kReads);
      is_one_row_ = false;
      return;
    }
    const bool may_be_ordered = is_one_row_ && planning_.Uses(Rule::kIndexOrder);
    const std::optional<OrderGoal> goal = may_be_ordered ? FindOrderGoal(rest_) : std::nullopt;
    Planning planning = planning_;
    planning.runs = runs_;
    PatternPlan plan = PlanPattern(match, rows_, goal, planning);
    if (planning_.Uses(Rule::kIntersect)) FuseIntersections(plan.steps);
    for (Step& step : plan.steps) Push(std::move(step), Effect::kReads);
    if (plan.is_ordered) order_ = goal;
    is_one_row_ = never_empty_ = false;
    if (!match.paths.empty()) Add(logical::Project{std::move(match.paths)});
  }

  void Add(logical::SelectPaths selection) {
    for (Step& step : PlanSelection(selection, rows_, planning_).steps)
      Push(std::move(step), Effect::kReads);
    is_one_row_ = never_empty_ = false;
    if (!selection.match.paths.empty()) Add(logical::Project{std::move(selection.match.paths)});
  }

  void Add(logical::Filter filter) {
    double rows = rows_;
    for (const Expr* test : filter.predicates) rows *= planning_.statistics.Selectivity(*test);
    Push(std::move(filter), rows);
    never_empty_ = false;
  }

  void Add(logical::Project project) { Push(std::move(project), rows_); }

  void Add(logical::Unwind unwind) {
    const bool had_read = has_read_;
    const bool was_one_row = is_one_row_;
    Push(unwind, rows_ * planning_.statistics.GuessLength(*unwind.list));
    // One list is read whole before the first row goes on.
    if (was_one_row && !had_read) has_read_ = false;
    is_one_row_ = never_empty_ = false;
  }

  double CountDistinct(const Expr& value) const {
    return planning_.statistics.CountDistinct(value).value_or(1 + std::sqrt(rows_));
  }

  void Add(logical::Aggregation aggregation) {
    if (const std::optional<OrderGoal> order = std::exchange(order_, {}); order && order->groups) {
      ExprArena& exprs = planning_.tables.exprs;
      const Expr* value = exprs.Add({.form = Form::kProperty,
                                     .index = order->key,
                                     .operands = {exprs.Variable(order->slot, types::kEntity)}});
      Push(FirstValues{value, *order->groups}, std::min(rows_, kUnknownRows * order->rows));
    }
    const bool is_global = aggregation.keys.empty();
    double groups = 1;
    for (const logical::Assignment& key : aggregation.keys) {
      groups = std::min(rows_, groups * CountDistinct(*key.value));
    }
    Push(std::move(aggregation), groups);
    is_one_row_ |= is_global;
    never_empty_ |= is_global;
    has_read_ = false;
  }

  void Add(logical::Distinct distinct) { Push(std::move(distinct), rows_); }

  double RowsAfter(const logical::Slice& slice) {
    never_empty_ = false;
    return std::clamp(rows_ - GuessCount(slice.skip, 0), 0.0, GuessCount(slice.limit, rows_));
  }

  void Add(logical::Slice slice) { Push(slice, RowsAfter(slice)); }

  // What the keys do not use is computed afterwards, for the few rows that are kept.
  void Add(logical::Sort sort) {
    logical::Project later;
    auto* project = steps_.empty() ? nullptr : std::get_if<logical::Project>(&steps_.back().body);
    if (project != nullptr && sort.slice.limit != nullptr &&
        planning_.Uses(Rule::kLateProjection)) {
      std::erase_if(project->assignments, [&](const logical::Assignment& assignment) {
        const auto uses_it = [&](auto& key) { return Contains(key.value->uses, assignment.slot); };
        if (std::ranges::any_of(sort.keys, uses_it)) return false;
        later.assignments.push_back(assignment);
        return true;
      });
    }
    const double rows = RowsAfter(sort.slice);
    Push(Sort{std::move(sort), std::exchange(order_, {}).has_value()}, rows);
    has_read_ = false;
    if (!later.assignments.empty()) Add(std::move(later));
  }

  void Add(logical::Create create) { Push(std::move(create), rows_, Effect::kWrites); }
  void Add(logical::Update update) {
    for (logical::Update::Change& change : update.changes) {
      if (!change.joins_previous) Push(logical::Update(), rows_, Effect::kWrites);
      std::get<logical::Update>(steps_.back().body).changes.push_back(std::move(change));
    }
  }
  void Add(logical::Delete deletion) { Push(std::move(deletion), rows_, Effect::kWrites); }
  void Add(logical::ChangeSchema change) { Push(std::move(change), rows_, Effect::kWrites); }

  void Add(logical::Merge merge) {
    Slots outputs = FilledBy(merge.match);
    PushWith(Merge{std::move(merge.create), std::move(merge.on_create), std::move(merge.on_match)},
             PlanAlone(std::move(merge.match)), std::move(outputs), 1, Effect::kWrites);
    is_one_row_ = false;
  }

  void Add(logical::CallProcedure call) {
    const Effect effect = call.procedure->writes ? Effect::kWrites : Effect::kReads;
    const bool has_outputs = !call.outputs.empty();
    Push(std::move(call), rows_ * (has_outputs ? kUnknownRows : 1), effect);
    if (has_outputs) is_one_row_ = never_empty_ = false;
  }

  void Add(logical::LoadCsv load) {
    constexpr double kLikelyLines = 1000;
    Push(load, rows_ * kLikelyLines);
    is_one_row_ = never_empty_ = false;
  }

  void Add(logical::Subquery subquery) {
    const Apply apply{subquery.optional, subquery.outputs.empty(),
                      subquery.query.writes || subquery.batching.has_value(), subquery.batching};
    const double rows = rows_;
    PushWith(apply, Inner(rows_).Build(subquery.query), std::move(subquery.outputs),
             apply.optional ? 1 : 0, apply.writes ? Effect::kWrites : Effect::kReads);
    if (apply.keeps_rows) {
      rows_ = steps_.back().estimated_rows = rows;
    } else {
      is_one_row_ = never_empty_ = false;
    }
  }

  Planning& planning_;
  const bool writes_;  // The statement does.
  double runs_ = 1;
  Clauses rest_;
  std::vector<Step> steps_;
  double rows_ = 1;
  bool is_one_row_ = true;  // At most.
  bool never_empty_ = true;
  std::optional<OrderGoal> order_;  // That the rows are in, until the sort that wants it.
  bool has_entities_;
  // Since rows were last gathered.
  bool has_read_ = false;
  bool has_written_ = false;
};

// Tells which of a plan's subqueries give the same rows each time.
class RepeatabilityCheck {
 public:
  explicit RepeatabilityCheck(const Plan& plan) : plan_(plan), known_(plan.subqueries.size()) {}

  bool Of(uint32_t subquery) {
    if (!known_[subquery]) known_[subquery] = Of(plan_.subqueries[subquery]);
    return known_[subquery] == true;
  }

 private:
  bool Of(const Pipeline& pipeline) {
    const auto is_repeatable = [&](const auto& part) { return Of(part); };
    return std::ranges::all_of(pipeline.steps, [&](const Step& step) {
      return !step.IsOneOf<logical::CallProcedure, logical::LoadCsv>() &&
             std::ranges::none_of(SlotUsageOf(step).expressions, &Expr::is_volatile) &&
             std::ranges::all_of(step.subplans, is_repeatable) &&
             std::ranges::all_of(SubqueriesOf(step), is_repeatable);
    });
  }

  const Plan& plan_;
  std::vector<std::optional<bool>> known_;
};

}  // namespace

Plan MakePlan(logical::Statement& statement, Planning& planning, Assumptions& assumptions) {
  const GraphView& view = planning.statistics.view();
  Plan plan{.tables = std::move(statement.tables), .schema = view.schema()};
  const bool writes = statement.query.writes || statement.changes_graph;
  plan.main = PipelineBuilder(planning, writes).BuildStatement(statement.query);
  TraceStatement(plan.main, planning);
  plan.subqueries.resize(statement.subqueries.size());
  for (size_t i = plan.subqueries.size(); i-- > 0;) {
    plan.subqueries[i] =
        PipelineBuilder(planning, writes).Inner(kUnknownRows).Build(statement.subqueries[i]);
    TraceSubquery(plan.subqueries[i], statement.subqueries[i].use, planning);
  }
  RepeatabilityCheck repeatability(plan);
  for (uint32_t i = 0; i < plan.subqueries.size() && planning.Uses(Rule::kMemoize); ++i) {
    plan.subqueries[i].is_repeatable = repeatability.Of(i);
  }
  if (planning.options.threads_per_query > 1 && !statement.query.writes) AddParallelStages(plan);
  assumptions.NoteTotals(view);
  for (const logical::Name& name : plan.tables->names) {
    if (name.kind != NameKind::kKey && name.read_at) assumptions.Note(name.kind, name.text, view);
  }
  return plan;
}

}  // namespace nexus::cypher::plan
