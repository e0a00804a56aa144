#include "cypher/planner/dataflow.h"

#include "cypher/planner/live_slots.h"

namespace nexus::cypher::plan {
namespace {

class SlotUsageVisitor {
 public:
  SlotUsage Of(const Step& step) {
    std::visit(*this, step.body);
    Append(found_.fills, step.outputs);
    MakeSet(found_.fills);
    MakeSet(own_);
    Slots used;
    for (const Expr* expr : found_.expressions) Append(used, expr->uses);
    std::erase_if(used, [&](Slot slot) {
      return Contains(own_, slot) || (sees_its_own_ && Contains(found_.fills, slot));
    });
    Append(found_.reads, used);
    MakeSet(found_.reads);
    return std::move(found_);
  }

  void operator()(const NodeScan& scan) {
    Fill(scan.node);
    Use(scan.computed_labels);
  }
  void operator()(const SeekUnion& seek) { Fill(seek.slot); }
  void operator()(const SeekByLabel& seek) {
    Fill(seek.node);
    Use(seek.computed_labels);
  }
  void operator()(const IdSeek& seek) {
    Fill(seek.slot);
    Use(seek.key.value);
  }
  void operator()(const TextSeek& seek) {
    Fill(seek.slot);
    Use(seek.value);
  }
  void operator()(const PointSeek& seek) {
    Fill(seek.slot);
    for (const Expr* argument : seek.arguments) Use(argument);
  }
  void operator()(const TypeScan& scan) { Fill(scan.relationship); }
  void operator()(const IndexSeek& seek) {
    Fill(seek.slot);
    for (const SeekKey& key : seek.equal) Use(key.value);
    Use({seek.lower.value, seek.upper.value, seek.prefix});
  }
  void operator()(const Endpoints& ends) {
    Read(ends.hop.relationship);
    ends.has_from ? Read(ends.hop.from) : Fill(ends.hop.from);
    ends.has_to ? Read(ends.hop.to) : Fill(ends.hop.to);
  }
  void operator()(const Expand& expand) {
    Read(expand.hop.from);
    Fill(expand.hop.relationship);
    Fill(expand.hop.to);
  }
  void operator()(const ExpandInto& into) {
    Read(into.hop.from);
    Read(into.hop.to);
    Fill(into.hop.relationship);
  }
  void operator()(const Intersect& intersect) {
    (*this)(Expand{intersect.hop});
    (*this)(Expand{intersect.closing});
  }
  void operator()(const ExpandCount& counted) {
    Read(counted.hop.from);
    Fill(counted.hop.relationship);
  }
  void operator()(const Repeat& repeat) { Add(repeat.repeat, repeat.into); }
  void operator()(const ShortestPath& path) {
    Add(path.repeat, true);
    Use(path.conditions);
    sees_its_own_ = true;
  }
  void operator()(const SelectPaths& selection) {
    Read(selection.from);
    for (const SelectPaths::Part& part : selection.parts) {
      const logical::Repeat& repeat = part.repeat;
      part.knows_end ? Read(repeat.to) : Fill(repeat.to);
      Fill(part.is_single ? repeat.hops[0].relationship : repeat.relationships);
      for (const logical::Repeat::Group& group : repeat.groups) Fill(group.list);
      for (const logical::Hop& hop : repeat.hops)
        Append(own_, {hop.from, hop.relationship, hop.to});
      for (const Exprs& tests : part.hop_tests) Use(tests);
      Use(repeat.predicates);
      Use(part.end_tests);
    }
    Use(selection.conditions);
    Use(selection.count);
    sees_its_own_ = true;
  }
  void operator()(const JoinKeys& build) {
    Add(build.keys);
    Fill(build.hash);
  }
  void operator()(const HashJoin& join) { Use(join.probe_keys); }
  void operator()(const StoredCount& count) {
    Use(count.computed_labels);
    Append(found_.fills, count.results);
  }
  void operator()(const FirstValues& first) {
    Use(first.value);
    (*this)(first.slice);
  }
  void operator()(const Sort& sort) {
    for (const logical::Sort::Key& key : sort.sort.keys) Use(key.value);
    (*this)(sort.sort.slice);
  }
  void operator()(const Apply& apply) {
    if (!apply.batching) return;
    Use(apply.batching->rows);
    if (apply.batching->concurrency != nullptr) Use(apply.batching->concurrency);
    Fill(apply.batching->status);
  }
  void operator()(const Merge& merge) {
    (*this)(merge.create);
    (*this)(merge.on_create);
    (*this)(merge.on_match);
  }
  void operator()(const Eager&) {}
  void operator()(const Parallel&) {}
  void operator()(const logical::Filter& filter) { Use(filter.predicates); }
  void operator()(const logical::Project& project) { Add(project.assignments); }
  void operator()(const logical::Unwind& unwind) {
    Use(unwind.list);
    Fill(unwind.element);
  }
  void operator()(const logical::Aggregation& aggregation) {
    Add(aggregation.keys);
    for (const logical::Aggregation::Call& call : aggregation.calls) {
      Use(call.arguments);
      Use(call.weight);
      Fill(call.result);
    }
  }
  void operator()(const logical::Distinct& distinct) { Append(found_.reads, distinct.keys); }
  void operator()(const logical::Slice& slice) { Use({slice.skip, slice.limit}); }
  void operator()(const logical::Create& create) {
    Slots ends;
    for (const logical::Create::Element& element : create.elements) {
      Fill(element.slot);
      ends.insert(ends.end(), {element.start, element.end});
      Use(element.names.computed);
      for (const auto& [key, value] : element.properties) Use(value);
      Use(element.property_map);
    }
    Add(create.paths);
    MakeSet(found_.fills);
    std::erase_if(ends, [&](Slot slot) { return Contains(found_.fills, slot); });
    Append(found_.reads, ends);
    sees_its_own_ = true;
  }
  void operator()(const logical::Update& update) {
    for (const logical::Update::Change& change : update.changes) {
      Use({change.owner, change.value});
      Use(change.names.computed);
    }
  }
  void operator()(const logical::Delete& deletion) { Use(deletion.targets); }
  void operator()(const logical::CallProcedure& call) {
    Use(call.arguments);
    Use(call.filter);
    Use(call.candidates);
    Append(found_.fills, call.outputs);
    sees_its_own_ = true;
  }
  void operator()(const logical::LoadCsv& load) {
    Use(load.url);
    Append(found_.fills, {load.row, load.file, load.line});
  }
  void operator()(const logical::ChangeSchema& change) { Use({change.name, change.options}); }

 private:
  void Read(Slot slot) { found_.reads.push_back(slot); }
  void Fill(Slot slot) { found_.fills.push_back(slot); }
  void Use(const Expr* expr) {
    if (expr != nullptr) found_.expressions.push_back(expr);
  }
  void Use(const Exprs& exprs) {
    for (const Expr* expr : exprs) Use(expr);
  }
  void Add(const std::vector<logical::Assignment>& assignments) {
    for (const auto& [slot, value] : assignments) {
      Use(value);
      Fill(slot);
    }
  }
  void Add(const logical::Repeat& repeat, bool into) {
    Read(repeat.from);
    into ? Read(repeat.to) : Fill(repeat.to);
    Fill(repeat.relationships);
    Fill(repeat.least_length);
    for (const logical::Repeat::Group& group : repeat.groups) Fill(group.list);
    for (const logical::Hop& hop : repeat.hops) Append(own_, {hop.from, hop.relationship, hop.to});
    Use(repeat.predicates);
  }

  SlotUsage found_;
  Slots own_;  // Slots that it uses within itself.
  bool sees_its_own_ = false;
};

bool IgnoresRepeats(const Step& step, const SlotUsage& usage, bool later_steps_do) {
  if (std::ranges::any_of(usage.expressions, &Expr::is_volatile)) return false;
  if (const auto* aggregation = std::get_if<logical::Aggregation>(&step.body)) {
    return std::ranges::all_of(aggregation->calls, &logical::Aggregation::Call::ignores_duplicates);
  }
  const auto* sort = step.If<Sort>();
  const bool sorts_all =
      sort != nullptr && sort->sort.slice.skip == nullptr && sort->sort.slice.limit == nullptr;
  return step.IsOneOf<logical::Distinct>() ||
         (later_steps_do && (sorts_all || TakesRowsSingly(step)));
}

// Whether a breadth-first search can find the same ends as following every trail.
bool CanReach(const logical::Repeat& repeat, const Slots& wanted) {
  // The ends that are nearer than the least length take time in a power of it.
  constexpr uint32_t kMaxLeastLength = 8;
  return repeat.hops.size() == 1 && repeat.times.min <= kMaxLeastLength &&
         std::ranges::none_of(repeat.predicates, &Expr::is_volatile) &&
         std::ranges::all_of(
             wanted, [&](Slot slot) { return slot == repeat.to || slot == repeat.least_length; });
}

void DropUnread(Step& step, const LiveSlots::Set& live) {
  const auto is_unread_path = [&](const logical::Assignment& assignment) {
    return assignment.value->is(Expr::Form::kPath) && !live.contains(assignment.slot);
  };
  if (auto* project = std::get_if<logical::Project>(&step.body)) {
    std::erase_if(project->assignments, is_unread_path);
  }
  if (std::holds_alternative<Merge>(step.body)) return;
  for (size_t i = step.outputs.size(); i-- > 0;) {
    if (live.contains(step.outputs[i])) continue;
    step.outputs.erase(step.outputs.begin() + static_cast<ptrdiff_t>(i));
    for (Pipeline& subplan : step.subplans) {
      subplan.results.erase(subplan.results.begin() + static_cast<ptrdiff_t>(i));
    }
  }
}

// Operands may be shared, so it remembers where it has been.
void FindSubqueries(const Expr* expr, std::set<const Expr*>& seen, std::set<uint32_t>& found) {
  if (expr == nullptr || !expr->has_subquery || !seen.insert(expr).second) return;
  if (expr->is_subquery()) found.insert(expr->index);
  for (const Expr* operand : expr->operands) FindSubqueries(operand, seen, found);
}

class Tracer {
 public:
  explicit Tracer(Planning& planning) : planning_(planning) {}

  // `ignores_duplicates` is of whatever reads its results.
  void Trace(Pipeline& pipeline, bool ignores_duplicates, bool may_bundle = false) const {
    constexpr size_t kMinStepsToBundle = 100;
    const bool bundles = may_bundle && pipeline.steps.size() >= kMinStepsToBundle;
    LiveSlots live;
    for (const Slot slot : pipeline.results) live.Add(slot);
    if (pipeline.origin != kNoSlot) live.Add(pipeline.origin);
    std::vector<Step> traced;
    for (auto step = pipeline.steps.rbegin(); step != pipeline.steps.rend(); ++step) {
      if (bundles) {
        const Slots fills = SlotUsageOf(*step).fills;
        while (auto added = live.Unbundle(planning_.tables)) traced.push_back(*std::move(added));
        while (auto added = live.Bundle(fills.empty() ? kNoSlot : fills[0], planning_.tables)) {
          traced.push_back(*std::move(added));
        }
      }
      ignores_duplicates = Trace(*step, live, ignores_duplicates);
      const auto* project = step->If<logical::Project>();
      if (project == nullptr || !project->assignments.empty()) traced.push_back(std::move(*step));
    }
    std::ranges::reverse(traced);
    pipeline.steps = std::move(traced);
    live.Remove(pipeline.origin);
    pipeline.imports.assign(live.all().begin(), live.all().end());
    if (pipeline.origin != kNoSlot) return;
    const auto is_import = [&](Slot slot) { return live.all().contains(slot); };
    bool is_sorted = std::ranges::any_of(pipeline.steps, ReliesOnIndexOrder);
    for (Step& step : pipeline.steps) {
      std::erase_if(step.inputs, is_import);
      std::erase_if(step.carried, is_import);
      is_sorted |= step.IsOneOf<Sort>();
      step.keeps_order = is_sorted;
    }
  }

  void BatchIfPossible(Pipeline& pipeline) const {
    if (planning_.Uses(Rule::kBatchSubqueries) &&
        std::ranges::all_of(pipeline.steps, TakesRowsSingly)) {
      pipeline.origin = planning_.tables.AddSlot();
    }
  }

 private:
  // Returns whether the steps before it may ignore repeats.
  bool Trace(Step& step, LiveSlots& live, bool ignores_duplicates) const {
    DropUnread(step, live.all());
    SlotUsage usage = SlotUsageOf(step);
    for (const Slot slot : usage.fills) {
      if (live.Remove(slot)) step.wanted.push_back(slot);
    }
    step.carried.assign(live.all().begin(), live.all().end());
    step.inputs = std::move(usage.reads);
    const auto* apply = step.If<Apply>();
    const bool only_reads = apply != nullptr && !apply->writes;
    if (only_reads && !apply->keeps_rows && step.subplans.size() == 1)
      BatchIfPossible(step.subplans[0]);
    for (Pipeline& subplan : step.subplans) {
      if (const auto* join = step.If<HashJoin>()) {
        for (const logical::Assignment& key : join->build.keys) subplan.results.push_back(key.slot);
        subplan.results.push_back(join->build.hash);
      }
      Trace(subplan, only_reads && ignores_duplicates);
      Append(step.inputs, subplan.imports);
    }
    MakeSet(step.inputs);
    for (const Slot slot : step.inputs) live.Add(slot);
    if (auto* repeat = step.If<Repeat>()) {
      repeat->wants_only_ends = ignores_duplicates && planning_.Uses(Rule::kReach) &&
                                CanReach(repeat->repeat, step.wanted);
    }
    return IgnoresRepeats(step, usage, ignores_duplicates);
  }

  Planning& planning_;
};

}  // namespace

SlotUsage SlotUsageOf(const Step& step) { return SlotUsageVisitor().Of(step); }

std::vector<uint32_t> SubqueriesOf(const Step& step) {
  std::set<const Expr*> seen;
  std::set<uint32_t> found;
  for (const Expr* expr : SlotUsageOf(step).expressions) FindSubqueries(expr, seen, found);
  return {found.begin(), found.end()};
}

bool ReliesOnIndexOrder(const Step& step) {
  return step.IsOneOf<FirstValues>() || (step.IsOneOf<Sort>() && step.If<Sort>()->is_presorted);
}

bool TakesRowsSingly(const Step& step) {
  if (const auto* apply = step.If<Apply>()) return !apply->writes;
  return step.IsOneOf<NodeScan, IdSeek, IndexSeek, TextSeek, PointSeek, TypeScan, SeekUnion,
                      SeekByLabel, Endpoints, Expand, ExpandInto, Intersect, ExpandCount, Repeat,
                      ShortestPath, SelectPaths, JoinKeys, HashJoin, logical::Filter,
                      logical::Project, logical::Unwind>();
}

void TraceStatement(Pipeline& pipeline, Planning& planning) {
  Tracer(planning).Trace(pipeline, false, true);
}

void TraceSubquery(Pipeline& pipeline, logical::Use use, Planning& planning) {
  const Tracer tracer(planning);
  if (use != logical::Use::kRows && use != logical::Use::kFirst) tracer.BatchIfPossible(pipeline);
  tracer.Trace(pipeline, use == logical::Use::kExists);
}

}  // namespace nexus::cypher::plan
