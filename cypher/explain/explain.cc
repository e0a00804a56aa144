#include "cypher/explain/explain.h"

#include <set>

#include "cypher/explain/plan_formatter.h"
#include "cypher/functions/text.h"
#include "cypher/planner/dataflow.h"

namespace nexus::cypher {
namespace {

// A step's name and details.
class StepDescriber {
 public:
  using Description = std::pair<std::string, std::string>;

  StepDescriber(const PlanFormatter& formatter, const plan::Step& step)
      : formatter_(formatter), step_(step) {}

  Description operator()(const plan::NodeScan& scan) const {
    if (!scan.label) return {"AllNodesScan", formatter_.Variable(scan.node)};
    return {"LabelScan", formatter_.Variable(scan.node) + ":" + formatter_.Name(*scan.label)};
  }
  Description operator()(const plan::IdSeek& seek) const {
    return {"IdSeek", formatter_.Variable(seek.slot) + " " + Of(seek.key)};
  }
  Description operator()(const plan::TextSeek& seek) const {
    return {"TextSeek",
            fmt::format("{} in {} {} {}", formatter_.Variable(seek.slot),
                        NameText(seek.index->name), OpText(seek.op), formatter_.Of(seek.value))};
  }
  Description operator()(const plan::PointSeek& seek) const {
    constexpr std::array kShapes = {"at", "within circle", "within box"};
    return {"PointSeek", fmt::format("{} in {} {} {}", formatter_.Variable(seek.slot),
                                     NameText(seek.index->name), kShapes[Raw(seek.shape)],
                                     formatter_.Of(seek.arguments))};
  }
  Description operator()(const plan::TypeScan& scan) const {
    return {"TypeScan", formatter_.Variable(scan.relationship) + formatter_.Names(scan.types, "|")};
  }
  Description operator()(const plan::IndexSeek& seek) const {
    std::vector<std::string> parts;
    parts.reserve(seek.equal.size());
    for (const plan::SeekKey& key : seek.equal) parts.push_back(Of(key));
    if (seek.prefix != nullptr) parts.push_back("STARTS WITH " + formatter_.Of(seek.prefix));
    for (const auto& [bound, sign] : {std::pair(seek.lower, '>'), std::pair(seek.upper, '<')}) {
      if (bound.value == nullptr) continue;
      parts.push_back(
          fmt::format("{}{} {}", sign, bound.inclusive ? "=" : "", formatter_.Of(bound.value)));
    }
    return {parts.empty() ? "IndexScan" : "IndexSeek",
            fmt::format("{} in {}{}{}{}", formatter_.Variable(seek.slot),
                        NameText(seek.index->name), parts.empty() ? "" : " ",
                        fmt::join(parts, ", "), seek.descending ? ", descending" : "")};
  }
  Description operator()(const plan::Endpoints& ends) const {
    return {"Endpoints", formatter_.Of(ends.hop)};
  }
  Description operator()(const plan::Expand& expand) const {
    return {expand.into ? "ExpandInto" : "Expand", formatter_.Of(expand.hop)};
  }
  Description operator()(const plan::ExpandCount& counted) const {
    std::string text = formatter_.Of(counted.hop);
    if (!counted.labels.empty()) {
      text +=
          " WHERE " + formatter_.Variable(counted.hop.to) + formatter_.Names(counted.labels, ":");
    }
    return {"Tally",
            counted.used.empty() ? text : text + ", without " + formatter_.Of(counted.used)};
  }
  Description operator()(const plan::Repeat& repeat) const {
    return {repeat.wants_only_ends ? "Reach" : "Repeat", formatter_.Of(repeat.repeat)};
  }
  Description operator()(const plan::ShortestPath& path) const {
    return {path.repeat.shortest == Shortest::kOne ? "ShortestPath" : "AllShortestPaths",
            formatter_.Of(path.repeat) + (path.conditions.empty() ? "" : " WHERE ") +
                formatter_.Of(path.conditions, " AND ")};
  }
  Description operator()(const plan::HashJoin& join) const {
    return {"HashJoin", formatter_.Of(join.probe_key) + " = " + formatter_.Of(join.build_key)};
  }
  Description operator()(const plan::StoredCount& count) const {
    const std::string name = count.label_or_type ? ":" + formatter_.Name(*count.label_or_type) : "";
    return {"StoredCount", count.entity == EntityKind::kNode ? "(" + name + ")" : "[" + name + "]"};
  }
  Description operator()(const plan::Sort& body) const {
    const bound::Sort& sort = body.sort;
    const std::string slice = (*this)(sort.slice).second;
    return {sort.slice.limit == nullptr ? "Sort"
            : body.is_presorted         ? "PartialTop"
                                        : "Top",
            JoinEach(sort.keys, ", ",
                     [&](const bound::Sort::Key& key) {
                       return formatter_.Of(key.value) + (key.descending ? " DESC" : "");
                     }) +
                (slice.empty() ? "" : " ") + slice};
  }
  Description operator()(const plan::Apply& apply) const {
    if (apply.batching)
      return {"InTransactions", "of " + formatter_.Of(apply.batching->rows) + " rows"};
    return {step_.subplans.size() > 1 ? "Union"
            : apply.optional          ? "Optional"
                                      : "Apply",
            Of(step_.outputs)};
  }
  Description operator()(const plan::Merge& merge) const {
    return {"Merge", (*this)(merge.create).second};
  }
  Description operator()(const plan::Eager&) const { return {"Eager", ""}; }
  Description operator()(const bound::Filter& filter) const {
    return {"Filter", formatter_.Of(filter.predicates, " AND ")};
  }
  Description operator()(const bound::Project& project) const {
    return {"Project", Of(project.assignments)};
  }
  Description operator()(const bound::Unwind& unwind) const {
    return {"Unwind", formatter_.Of(unwind.list) + " AS " + formatter_.Variable(unwind.element)};
  }
  Description operator()(const bound::Aggregation& aggregation) const {
    return {"Aggregate", JoinEach(aggregation.calls, ", ",
                                  [&](auto& call) { return formatter_.Variable(call.result); }) +
                             (aggregation.keys.empty() ? "" : " by ") + Of(aggregation.keys)};
  }
  Description operator()(const bound::Distinct& distinct) const {
    return {"Distinct", Of(distinct.keys)};
  }
  Description operator()(const bound::Slice& slice) const {
    std::string text = slice.skip != nullptr ? "SKIP " + formatter_.Of(slice.skip) : "";
    if (slice.limit != nullptr)
      text += (text.empty() ? "LIMIT " : " LIMIT ") + formatter_.Of(slice.limit);
    return {"Slice", text};
  }
  Description operator()(const bound::Create& create) const {
    return {"Create", JoinEach(create.elements, ", ", [&](const bound::Create::Element& element) {
              if (element.start == kNoSlot) {
                return fmt::format("({}{})", formatter_.Variable(element.slot),
                                   formatter_.Names(element.names.fixed, ":"));
              }
              return formatter_.Of({element.start, element.slot, element.end, Direction::kOutgoing,
                                    element.names.fixed});
            })};
  }
  Description operator()(const bound::Update& update) const {
    using Action = bound::Update::Change::Form;
    return {"Set", JoinEach(update.changes, ", ", [&](const bound::Update::Change& change) {
              const std::string owner = formatter_.Of(change.owner);
              const bound::Names& names = change.names;
              if (change.value == nullptr) {
                return (change.form == Action::kRemoveLabels ? "NOT " : "") + owner +
                       formatter_.Names(names.fixed, ":");
              }
              const std::string key = !names.fixed.empty() ? "." + formatter_.Name(names.fixed[0])
                                      : !names.computed.empty()
                                          ? "[" + formatter_.Of(names.computed) + "]"
                                          : "";
              return owner + key + (change.form == Action::kAddAll ? " += " : " = ") +
                     formatter_.Of(change.value);
            })};
  }
  Description operator()(const bound::Delete& deletion) const {
    return {deletion.detach ? "DetachDelete" : "Delete", formatter_.Of(deletion.targets)};
  }
  Description operator()(const bound::CallProcedure& call) const {
    const std::string filter = call.filter.empty() ? "" : " WHERE " + formatter_.Of(call.filter);
    return {"Call",
            fmt::format("{}({}){}", call.procedure->name, formatter_.Of(call.arguments), filter)};
  }
  Description operator()(const bound::LoadCsv& load) const {
    return {"LoadCsv", formatter_.Of(load.url)};
  }
  Description operator()(const bound::ChangeSchema& change) const {
    return {"ChangeSchema", formatter_.Of(change.name)};
  }

 private:
  std::string Of(const plan::SeekKey& key) const {
    return (key.is_list ? "IN " : "= ") + formatter_.Of(key.value);
  }
  std::string Of(const Slots& slots) const {
    return JoinEach(slots, ", ", [&](Slot slot) { return formatter_.Variable(slot); });
  }
  std::string Of(const std::vector<bound::Assignment>& assignments) const {
    return JoinEach(assignments, ", ", [&](const bound::Assignment& assignment) {
      const std::string value = formatter_.Of(assignment.value);
      const std::string name = formatter_.Variable(assignment.slot);
      return value == name ? value : value + " AS " + name;
    });
  }

  const PlanFormatter& formatter_;
  const plan::Step& step_;
};

// Operands may be shared, so it remembers where it has been.
void FindSubqueries(const Expr* expr, std::set<const Expr*>& seen, std::set<uint32_t>& found) {
  if (expr == nullptr || !expr->has_subquery || !seen.insert(expr).second) return;
  if (expr->is_subquery()) found.insert(expr->index);
  for (const Expr* operand : expr->operands) FindSubqueries(operand, seen, found);
}

class Explainer {
 public:
  Explainer(const plan::Plan& plan, const std::optional<Profile>& profile)
      : plan_(plan), profile_(profile), formatter_(*plan.tables) {}

  void Add(const plan::Pipeline& pipeline, uint32_t depth, std::vector<PlanStep>& lines) const {
    for (auto step = pipeline.steps.rbegin(); step != pipeline.steps.rend(); ++step) {
      auto [name, details] = std::visit(StepDescriber(formatter_, *step), step->body);
      PlanStep line{depth, depth > 0 && step == pipeline.steps.rbegin(), std::move(name),
                    std::move(details), step->estimated_rows};
      if (profile_) {
        const auto found = profile_->find(&*step);
        const StepProfile measured = found != profile_->end() ? found->second : StepProfile();
        line.rows = measured.rows;
        line.time_nanos = measured.time_nanos;
      }
      lines.push_back(std::move(line));
      for (const plan::Pipeline& subplan : step->subplans) Add(subplan, depth + 1, lines);
      std::set<const Expr*> seen;
      std::set<uint32_t> subqueries;
      for (const Expr* expr : plan::SlotUsageOf(*step).expressions)
        FindSubqueries(expr, seen, subqueries);
      for (const uint32_t position : subqueries) Add(plan_.subqueries[position], depth + 1, lines);
    }
  }

 private:
  const plan::Plan& plan_;
  const std::optional<Profile>& profile_;
  PlanFormatter formatter_;
};

}  // namespace

std::vector<PlanStep> Explain(const plan::Plan& plan, const std::optional<Profile>& profile) {
  std::vector<PlanStep> lines;
  Explainer(plan, profile).Add(plan.main, 0, lines);
  return lines;
}

}  // namespace nexus::cypher
