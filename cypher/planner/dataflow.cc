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

  void operator()(const NodeScan& scan) { Fill(scan.node); }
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
    expand.into ? Read(expand.hop.to) : Fill(expand.hop.to);
  }
  void operator()(const ExpandCount& counted) {
    Read(counted.hop.from);
    Fill(counted.hop.relationship);
    Use(counted.used);
  }
  void operator()(const Repeat& repeat) { Add(repeat.repeat, repeat.into); }
  void operator()(const ShortestPath& path) {
    Add(path.repeat, true);
    Use(path.conditions);
    sees_its_own_ = true;
  }
  void operator()(const HashJoin& join) { Use(join.probe_key); }
  void operator()(const StoredCount& count) { Append(found_.fills, count.results); }
  void operator()(const Sort& sort) {
    for (const bound::Sort::Key& key : sort.sort.keys) Use(key.value);
    (*this)(sort.sort.slice);
  }
  void operator()(const Apply& apply) {
    if (!apply.batching) return;
    Use(apply.batching->rows);
    Fill(apply.batching->status);
  }
  void operator()(const Merge& merge) {
    (*this)(merge.create);
    (*this)(merge.on_create);
    (*this)(merge.on_match);
  }
  void operator()(const Eager&) {}
  void operator()(const bound::Filter& filter) { Use(filter.predicates); }
  void operator()(const bound::Project& project) { Add(project.assignments); }
  void operator()(const bound::Unwind& unwind) {
    Use(unwind.list);
    Fill(unwind.element);
  }
  void operator()(const bound::Aggregation& aggregation) {
    Add(aggregation.keys);
    for (const bound::Aggregation::Call& call : aggregation.calls) {
      Use(call.arguments);
      Fill(call.result);
    }
  }
  void operator()(const bound::Distinct& distinct) { Append(found_.reads, distinct.keys); }
  void operator()(const bound::Slice& slice) { Use({slice.skip, slice.limit}); }
  void operator()(const bound::Create& create) {
    Slots ends;
    for (const bound::Create::Element& element : create.elements) {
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
  void operator()(const bound::Update& update) {
    for (const bound::Update::Change& change : update.changes) {
      Use({change.owner, change.value});
      Use(change.names.computed);
    }
  }
  void operator()(const bound::Delete& deletion) { Use(deletion.targets); }
  void operator()(const bound::CallProcedure& call) {
    Use(call.arguments);
    Use(call.filter);
    Append(found_.fills, call.outputs);
    sees_its_own_ = true;
  }
  void operator()(const bound::LoadCsv& load) {
    Use(load.url);
    Append(found_.fills, {load.row, load.file, load.line});
  }
  void operator()(const bound::ChangeSchema& change) { Use({change.name, change.options}); }

 private:
  void Read(Slot slot) { found_.reads.push_back(slot); }
  void Fill(Slot slot) { found_.fills.push_back(slot); }
  void Use(const Expr* expr) {
    if (expr != nullptr) found_.expressions.push_back(expr);
  }
  void Use(const Exprs& exprs) {
    for (const Expr* expr : exprs) Use(expr);
  }
  void Add(const std::vector<bound::Assignment>& assignments) {
    for (const auto& [slot, value] : assignments) {
      Use(value);
      Fill(slot);
    }
  }
  void Add(const bound::Repeat& repeat, bool into) {
    Read(repeat.from);
    into ? Read(repeat.to) : Fill(repeat.to);
    Fill(repeat.relationships);
    for (const bound::Repeat::Group& group : repeat.groups) Fill(group.list);
    for (const bound::Hop& hop : repeat.hops) Append(own_, {hop.from, hop.relationship, hop.to});
    Use(repeat.predicates);
  }

  SlotUsage found_;
  Slots own_;  // Slots that it uses within itself.
  bool sees_its_own_ = false;
};

bool IgnoresRepeats(const Step& step, const SlotUsage& usage, bool later_steps_do) {
  if (std::ranges::any_of(usage.expressions, &Expr::is_volatile)) return false;
  if (const auto* aggregation = std::get_if<bound::Aggregation>(&step.body)) {
    return std::ranges::all_of(aggregation->calls, &bound::Aggregation::Call::ignores_duplicates);
  }
  return step.IsOneOf<bound::Distinct>() ||
         (later_steps_do && step.IsOneOf<NodeScan, IdSeek, IndexSeek, TextSeek, PointSeek, TypeScan,
                                         Endpoints, Expand, ExpandCount, Repeat, HashJoin,
                                         bound::Filter, bound::Project, bound::Unwind>());
}

// Whether a breadth-first search finds the same ends as following every trail.
bool CanPrune(const Repeat& step, const Slots& wanted) {
  const bound::Repeat& repeat = step.repeat;
  const bound::Hop& hop = repeat.hops[0];
  const auto minds_direction = [&](const Expr* predicate) {
    return Contains(predicate->uses, hop.from) || Contains(predicate->uses, hop.to);
  };
  return repeat.hops.size() == 1 && repeat.times.min <= 1 &&
         std::ranges::all_of(wanted, [&](Slot slot) { return slot == repeat.to; }) &&
         (hop.direction != Direction::kBoth || repeat.times.min == 0 ||
          std::ranges::none_of(repeat.predicates, minds_direction));
}

void DropUnread(Step& step, const LiveSlots::Set& live) {
  const auto is_unread_path = [&](const bound::Assignment& assignment) {
    return assignment.value->is(Expr::Form::kPath) && !live.contains(assignment.slot);
  };
  if (auto* project = std::get_if<bound::Project>(&step.body)) {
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

// Returns whether the steps before it may ignore repeats.
bool Trace(Step& step, LiveSlots& live, bool ignores_duplicates) {
  DropUnread(step, live.all());
  SlotUsage usage = SlotUsageOf(step);
  for (const Slot slot : usage.fills) {
    if (live.Remove(slot)) step.wanted.push_back(slot);
  }
  step.carried.assign(live.all().begin(), live.all().end());
  step.inputs = std::move(usage.reads);
  const auto* join = std::get_if<HashJoin>(&step.body);
  for (Pipeline& subplan : step.subplans) {
    if (join != nullptr) Append(subplan.results, join->build_key->uses);
    Append(step.inputs, TraceDataflow(subplan, false));
  }
  MakeSet(step.inputs);
  for (const Slot slot : step.inputs) live.Add(slot);
  if (auto* repeat = std::get_if<Repeat>(&step.body)) {
    repeat->wants_only_ends = ignores_duplicates && CanPrune(*repeat, step.wanted);
  }
  return IgnoresRepeats(step, usage, ignores_duplicates);
}

}  // namespace

SlotUsage SlotUsageOf(const Step& step) { return SlotUsageVisitor().Of(step); }

Slots TraceDataflow(Pipeline& pipeline, bool ignores_duplicates, bound::Tables* tables) {
  constexpr size_t kMinStepsToBundle = 100;
  const bool bundles = tables != nullptr && pipeline.steps.size() >= kMinStepsToBundle;
  LiveSlots live;
  for (const Slot slot : pipeline.results) live.Add(slot);
  std::vector<Step> traced;
  for (auto step = pipeline.steps.rbegin(); step != pipeline.steps.rend(); ++step) {
    if (bundles) {
      const Slots fills = SlotUsageOf(*step).fills;
      while (auto added = live.Unbundle(*tables)) traced.push_back(*std::move(added));
      while (auto added = live.Bundle(fills.empty() ? kNoSlot : fills[0], *tables)) {
        traced.push_back(*std::move(added));
      }
    }
    ignores_duplicates = Trace(*step, live, ignores_duplicates);
    const auto* project = std::get_if<bound::Project>(&step->body);
    if (project == nullptr || !project->assignments.empty()) traced.push_back(std::move(*step));
  }
  std::ranges::reverse(traced);
  pipeline.steps = std::move(traced);
  const auto is_import = [&](Slot slot) { return live.all().contains(slot); };
  for (Step& step : pipeline.steps) {
    std::erase_if(step.inputs, is_import);
    std::erase_if(step.carried, is_import);
  }
  return {live.all().begin(), live.all().end()};
}

}  // namespace nexus::cypher::plan
