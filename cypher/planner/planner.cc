#include "cypher/planner/planner.h"

#include <cmath>

#include "cypher/planner/aggregating.h"
#include "cypher/planner/dataflow.h"
#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher::plan {
namespace {

using Form = Expr::Form;
using Clauses = std::span<bound::Clause>;

constexpr double kUnknownRows = 10;

struct Planning {
  Statistics statistics;
  ExprArena& exprs;
  const Cancellation& cancellation;
};

double GuessCount(const Expr* count, double absent) {
  if (count == nullptr) return absent;
  return count->constant.is_number() ? count->constant.number() : kUnknownRows;
}

// The slots to which a match gives values.
Slots FilledBy(const bound::Match& match) {
  Slots slots = match.pattern.nodes;
  std::erase_if(slots, [&](Slot slot) { return slot < match.first_slot; });
  for (const bound::Hop& hop : match.pattern.hops) slots.push_back(hop.relationship);
  for (const bound::Repeat& repeat : match.pattern.repeats) {
    slots.push_back(repeat.relationships);
    for (const bound::Repeat::Group& group : repeat.groups) slots.push_back(group.list);
  }
  for (const bound::Assignment& path : match.paths) slots.push_back(path.slot);
  return slots;
}

// If the clauses only project, and then sort by a property and keep the first rows.
std::optional<OrderGoal> FindOrderGoal(Clauses clauses) {
  const auto* project = clauses.empty() ? nullptr : std::get_if<bound::Project>(&clauses[0].body);
  clauses = clauses.subspan(project != nullptr ? 1 : 0);
  const auto* sort = clauses.empty() ? nullptr : std::get_if<bound::Sort>(&clauses[0].body);
  if (sort == nullptr || sort->slice.limit == nullptr) return std::nullopt;
  const Expr* key = sort->keys[0].value;
  for (size_t i = 0; project != nullptr && i < project->assignments.size(); ++i) {
    if (key->IsVariable(project->assignments[i].slot)) key = project->assignments[i].value;
  }
  if (!key->is(Form::kProperty) || !(*key)[0].is(Form::kVariable)) return std::nullopt;
  return OrderGoal{(*key)[0].slot, key->index, sort->keys[0].descending,
                   GuessCount(sort->slice.limit, 0) + GuessCount(sort->slice.skip, 0)};
}

// If the two only count the nodes of one label, or the relationships of one type.
std::optional<StoredCount> AsStoredCount(const bound::Match& match, const bound::Clause& next) {
  const auto* aggregation = std::get_if<bound::Aggregation>(&next.body);
  const bound::Pattern& pattern = match.pattern;
  if (aggregation == nullptr || !aggregation->keys.empty() || match.optional ||
      !pattern.repeats.empty() || pattern.nodes[0] < match.first_slot) {
    return std::nullopt;
  }
  StoredCount count;
  if (pattern.nodes.size() == 1 && pattern.hops.empty() && pattern.predicates.size() <= 1) {
    for (const Expr* test : pattern.predicates) {
      if (!test->is(Form::kHasLabel) || !(*test)[0].IsVariable(pattern.nodes[0])) return {};
      count.label_or_type = test->index;
    }
  } else if (pattern.nodes.size() == 2 && pattern.hops.size() == 1 && pattern.predicates.empty()) {
    const bound::Hop& hop = pattern.hops[0];
    if (hop.from == hop.to || hop.direction == Direction::kBoth || hop.types.size() > 1) return {};
    count.entity = EntityKind::kRelationship;
    if (!hop.types.empty()) count.label_or_type = hop.types[0];
  } else {
    return std::nullopt;
  }
  for (const bound::Aggregation::Call& call : aggregation->calls) {
    if (call.function != nullptr &&
        (call.function->name != "count" || call.distinct ||
         !call.arguments[0]->is(Form::kVariable) || call.arguments[0]->slot < match.first_slot)) {
      return std::nullopt;
    }
    count.results.push_back(call.result);
  }
  return count;
}

// Turns clauses into one pipeline. Each clause must act as if it ran for all rows before the next
// began, so an Eager goes between a write and whatever could see it, or be seen by it.
class PipelineBuilder {
 public:
  PipelineBuilder(Planning& planning, bool has_imports)
      : planning_(planning), has_entities_(has_imports) {}

  Pipeline Build(bound::Query& query) {
    if (query.branches.size() == 1) return Build(query.branches[0]);
    Step step{Apply{.writes = query.writes}};
    step.outputs = query.results;
    for (bound::Branch& branch : query.branches) {
      step.subplans.push_back(PipelineBuilder(planning_, true).Build(branch));
      step.estimated_rows += RowsOf(step.subplans.back());
    }
    Push(std::move(step), query.writes ? Effect::kWrites : Effect::kReads);
    is_one_row_ = false;
    if (query.distinct) Add(bound::Distinct{query.results});
    return {std::move(steps_), query.results};
  }

  // The client reads the nodes in its rows, and must see them with all writes made.
  Pipeline BuildStatement(bound::Query& query) {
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

  Pipeline Build(bound::Branch& branch) {
    for (rest_ = branch.clauses; !rest_.empty();) {
      planning_.cancellation.Check();
      bound::Clause& clause = rest_[0];
      rest_ = rest_.subspan(1);
      std::visit([&](auto& body) { Add(std::move(body)); }, clause.body);
    }
    return {std::move(steps_), branch.results};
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

  Pipeline PlanAlone(bound::Match match) {
    PipelineBuilder builder(planning_, true);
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

  void Add(bound::Match match) {
    const bool starts = is_one_row_ && never_empty_;
    if (const auto count =
            starts && !rest_.empty() ? AsStoredCount(match, rest_[0]) : std::nullopt) {
      rest_ = rest_.subspan(1);
      return Push(*count, 1, Effect::kReads);
    }
    if (match.optional) {
      Slots outputs = FilledBy(match);
      PushWith(Apply{.optional = true}, PlanAlone(std::move(match)), std::move(outputs), 1,
               Effect::kReads);
      is_one_row_ = false;
      return;
    }
    PatternPlan plan = PlanPattern(match, rows_, is_one_row_ ? FindOrderGoal(rest_) : std::nullopt,
                                   planning_.statistics, planning_.exprs, planning_.cancellation);
    for (Step& step : plan.steps) Push(std::move(step), Effect::kReads);
    is_presorted_ = plan.is_ordered;
    is_one_row_ = never_empty_ = false;
    if (!match.paths.empty()) Add(bound::Project{std::move(match.paths)});
  }

  void Add(bound::Filter filter) {
    double rows = rows_;
    for (const Expr* test : filter.predicates) rows *= planning_.statistics.Selectivity(*test);
    Push(std::move(filter), rows);
    never_empty_ = false;
  }

  void Add(bound::Project project) { Push(std::move(project), rows_); }

  void Add(bound::Unwind unwind) {
    const bool had_read = has_read_;
    const bool was_one_row = is_one_row_;
    Push(unwind, rows_ * GuessLength(*unwind.list));
    // One list is read whole before the first row goes on.
    if (was_one_row && !had_read) has_read_ = false;
    is_one_row_ = never_empty_ = false;
  }

  void Add(bound::Aggregation aggregation) {
    const bool is_global = aggregation.keys.empty();
    Push(std::move(aggregation), is_global ? 1 : std::min(rows_, 1 + std::sqrt(rows_)));
    is_one_row_ |= is_global;
    never_empty_ |= is_global;
    has_read_ = false;
  }

  void Add(bound::Distinct distinct) { Push(std::move(distinct), rows_); }

  double RowsAfter(const bound::Slice& slice) {
    never_empty_ = false;
    return std::clamp(rows_ - GuessCount(slice.skip, 0), 0.0, GuessCount(slice.limit, rows_));
  }

  void Add(bound::Slice slice) { Push(slice, RowsAfter(slice)); }

  // What the keys do not use is computed afterwards, for the few rows that are kept.
  void Add(bound::Sort sort) {
    bound::Project later;
    auto* project = steps_.empty() ? nullptr : std::get_if<bound::Project>(&steps_.back().body);
    if (project != nullptr && sort.slice.limit != nullptr) {
      std::erase_if(project->assignments, [&](const bound::Assignment& assignment) {
        const auto uses_it = [&](auto& key) { return Contains(key.value->uses, assignment.slot); };
        if (std::ranges::any_of(sort.keys, uses_it)) return false;
        later.assignments.push_back(assignment);
        return true;
      });
    }
    const double rows = RowsAfter(sort.slice);
    Push(Sort{std::move(sort), std::exchange(is_presorted_, false)}, rows);
    has_read_ = false;
    if (!later.assignments.empty()) Add(std::move(later));
  }

  void Add(bound::Create create) { Push(std::move(create), rows_, Effect::kWrites); }
  void Add(bound::Update update) {
    for (bound::Update::Change& change : update.changes) {
      if (!change.joins_previous) Push(bound::Update(), rows_, Effect::kWrites);
      std::get<bound::Update>(steps_.back().body).changes.push_back(std::move(change));
    }
  }
  void Add(bound::Delete deletion) { Push(std::move(deletion), rows_, Effect::kWrites); }
  void Add(bound::ChangeSchema change) { Push(std::move(change), rows_, Effect::kWrites); }

  void Add(bound::Merge merge) {
    Slots outputs = FilledBy(merge.match);
    PushWith(Merge{std::move(merge.create), std::move(merge.on_create), std::move(merge.on_match)},
             PlanAlone(std::move(merge.match)), std::move(outputs), 1, Effect::kWrites);
    is_one_row_ = false;
  }

  void Add(bound::CallProcedure call) {
    const Effect effect = call.procedure->writes ? Effect::kWrites : Effect::kReads;
    const bool has_outputs = !call.outputs.empty();
    Push(std::move(call), rows_ * (has_outputs ? kUnknownRows : 1), effect);
    if (has_outputs) is_one_row_ = never_empty_ = false;
  }

  void Add(bound::LoadCsv load) {
    constexpr double kLikelyLines = 1000;
    Push(load, rows_ * kLikelyLines);
    is_one_row_ = never_empty_ = false;
  }

  void Add(bound::Subquery subquery) {
    const Apply apply{subquery.optional, subquery.outputs.empty(),
                      subquery.query.writes || subquery.batching.has_value(), subquery.batching};
    const double rows = rows_;
    PushWith(apply, PipelineBuilder(planning_, true).Build(subquery.query),
             std::move(subquery.outputs), apply.optional ? 1 : 0,
             apply.writes ? Effect::kWrites : Effect::kReads);
    if (apply.keeps_rows) {
      rows_ = steps_.back().estimated_rows = rows;
    } else {
      is_one_row_ = never_empty_ = false;
    }
  }

  Planning& planning_;
  Clauses rest_;
  std::vector<Step> steps_;
  double rows_ = 1;
  bool is_one_row_ = true;  // At most.
  bool never_empty_ = true;
  bool is_presorted_ = false;
  bool has_entities_;
  // Since rows were last gathered.
  bool has_read_ = false;
  bool has_written_ = false;
};

}  // namespace

Plan MakePlan(bound::Statement& statement, const GraphView& view, Estimates& estimates,
              const Cancellation& cancellation, Assumptions& assumptions) {
  Plan plan{.tables = std::move(statement.tables), .schema = view.schema()};
  Planning planning{{view, estimates, plan.tables->names}, plan.tables->exprs, cancellation};
  plan.main = PipelineBuilder(planning, false).BuildStatement(statement.query);
  UseExpandCounts(plan.main, planning.exprs);
  TraceDataflow(plan.main, false, plan.tables.get());
  plan.main.parallel_steps = CountParallelSteps(plan.main);
  plan.subqueries.resize(statement.subqueries.size());
  for (size_t i = plan.subqueries.size(); i-- > 0;) {
    plan.subqueries[i] = PipelineBuilder(planning, true).Build(statement.subqueries[i]);
    UseExpandCounts(plan.subqueries[i], planning.exprs);
    TraceDataflow(plan.subqueries[i], statement.subqueries[i].ignores_duplicates);
  }
  assumptions.NoteTotals(view);
  for (const bound::Name& name : plan.tables->names) {
    if (name.kind != NameKind::kKey && name.read_at) assumptions.Note(name.kind, name.text, view);
  }
  return plan;
}

}  // namespace nexus::cypher::plan
