#include "cypher/explain/explain.h"

#include <set>

#include "cypher/explain/plan_formatter.h"
#include "cypher/functions/text.h"
#include "cypher/planner/dataflow.h"

namespace nexus::cypher {
namespace {

// A step's name and details.
class StepWords {
 public:
  using Words = std::pair<std::string, std::string>;

  StepWords(const PlanWords& words, const plan::Step& step) : words_(words), step_(step) {}

  Words operator()(const plan::NodeScan& scan) const {
    if (!scan.label) return {"AllNodesScan", words_.Variable(scan.node)};
    return {"LabelScan", words_.Variable(scan.node) + ":" + words_.Name(*scan.label)};
  }
  Words operator()(const plan::IdSeek& seek) const {
    return {"IdSeek", words_.Variable(seek.slot) + " " + Of(seek.sought)};
  }
  Words operator()(const plan::TextSeek& seek) const {
    return {"TextSeek",
            fmt::format("{} in {} {} {}", words_.Variable(seek.slot), NameText(seek.index->name),
                        OpText(seek.op), words_.Of(seek.value))};
  }
  Words operator()(const plan::IndexSeek& seek) const {
    std::vector<std::string> parts;
    parts.reserve(seek.equal.size());
    for (const plan::Sought& sought : seek.equal) parts.push_back(Of(sought));
    if (seek.prefix != nullptr) parts.push_back("STARTS WITH " + words_.Of(seek.prefix));
    for (const auto& [bound, sign] : {std::pair(seek.lower, '>'), std::pair(seek.upper, '<')}) {
      if (bound.value == nullptr) continue;
      parts.push_back(
          fmt::format("{}{} {}", sign, bound.inclusive ? "=" : "", words_.Of(bound.value)));
    }
    return {parts.empty() ? "IndexScan" : "IndexSeek",
            fmt::format("{} in {}{}{}{}", words_.Variable(seek.slot), NameText(seek.index->name),
                        parts.empty() ? "" : " ", fmt::join(parts, ", "),
                        seek.descending ? ", descending" : "")};
  }
  Words operator()(const plan::Endpoints& ends) const { return {"Endpoints", words_.Of(ends.hop)}; }
  Words operator()(const plan::Expand& expand) const {
    return {expand.into ? "ExpandInto" : "Expand", words_.Of(expand.hop)};
  }
  Words operator()(const plan::Tally& tally) const {
    std::string text = words_.Of(tally.hop);
    if (!tally.labels.empty()) {
      text += " WHERE " + words_.Variable(tally.hop.to) + words_.Names(tally.labels, ":");
    }
    return {"Tally", tally.used.empty() ? text : text + ", without " + words_.Of(tally.used)};
  }
  Words operator()(const plan::Repeat& repeat) const {
    return {repeat.wants_only_ends ? "Reach" : "Repeat", words_.Of(repeat.repeat)};
  }
  Words operator()(const plan::ShortestPath& path) const {
    return {path.repeat.shortest == Shortest::kOne ? "ShortestPath" : "AllShortestPaths",
            words_.Of(path.repeat) + (path.conditions.empty() ? "" : " WHERE ") +
                words_.Of(path.conditions, " AND ")};
  }
  Words operator()(const plan::HashJoin& join) const {
    return {"HashJoin", words_.Of(join.probe_key) + " = " + words_.Of(join.build_key)};
  }
  Words operator()(const plan::StoredCount& count) const {
    const std::string name = count.label_or_type ? ":" + words_.Name(*count.label_or_type) : "";
    return {"StoredCount", count.entity == EntityKind::kNode ? "(" + name + ")" : "[" + name + "]"};
  }
  Words operator()(const plan::Sort& body) const {
    const bound::Sort& sort = body.sort;
    const std::string slice = (*this)(sort.slice).second;
    return {sort.slice.limit == nullptr ? "Sort"
            : body.is_presorted         ? "PartialTop"
                                        : "Top",
            JoinEach(sort.keys, ", ",
                     [&](const bound::Sort::Key& key) {
                       return words_.Of(key.value) + (key.descending ? " DESC" : "");
                     }) +
                (slice.empty() ? "" : " ") + slice};
  }
  Words operator()(const plan::Apply& apply) const {
    if (apply.batching)
      return {"InTransactions", "of " + words_.Of(apply.batching->rows) + " rows"};
    return {step_.subplans.size() > 1 ? "Union"
            : apply.optional          ? "Optional"
                                      : "Apply",
            Of(step_.outputs)};
  }
  Words operator()(const plan::Merge& merge) const {
    return {"Merge", (*this)(merge.create).second};
  }
  Words operator()(const plan::Eager&) const { return {"Eager", ""}; }
  Words operator()(const bound::Filter& filter) const {
    return {"Filter", words_.Of(filter.predicates, " AND ")};
  }
  Words operator()(const bound::Project& project) const {
    return {"Project", Of(project.assignments)};
  }
  Words operator()(const bound::Unwind& unwind) const {
    return {"Unwind", words_.Of(unwind.list) + " AS " + words_.Variable(unwind.element)};
  }
  Words operator()(const bound::Aggregation& aggregation) const {
    return {"Aggregate", JoinEach(aggregation.calls, ", ",
                                  [&](auto& call) { return words_.Variable(call.result); }) +
                             (aggregation.keys.empty() ? "" : " by ") + Of(aggregation.keys)};
  }
  Words operator()(const bound::Distinct& distinct) const {
    return {"Distinct", Of(distinct.keys)};
  }
  Words operator()(const bound::Slice& slice) const {
    std::string text = slice.skip != nullptr ? "SKIP " + words_.Of(slice.skip) : "";
    if (slice.limit != nullptr)
      text += (text.empty() ? "LIMIT " : " LIMIT ") + words_.Of(slice.limit);
    return {"Slice", text};
  }
  Words operator()(const bound::Create& create) const {
    return {"Create", JoinEach(create.elements, ", ", [&](const bound::Create::Element& element) {
              if (element.start == kNoSlot) {
                return fmt::format("({}{})", words_.Variable(element.slot),
                                   words_.Names(element.names.fixed, ":"));
              }
              return words_.Of({element.start, element.slot, element.end, Direction::kOutgoing,
                                element.names.fixed});
            })};
  }
  Words operator()(const bound::Update& update) const {
    using Action = bound::Update::Change::Form;
    return {"Set", JoinEach(update.changes, ", ", [&](const bound::Update::Change& change) {
              const std::string owner = words_.Of(change.owner);
              const bound::Names& names = change.names;
              if (change.value == nullptr) {
                return (change.form == Action::kRemoveLabels ? "NOT " : "") + owner +
                       words_.Names(names.fixed, ":");
              }
              const std::string key = !names.fixed.empty() ? "." + words_.Name(names.fixed[0])
                                      : !names.computed.empty()
                                          ? "[" + words_.Of(names.computed) + "]"
                                          : "";
              return owner + key + (change.form == Action::kAddAll ? " += " : " = ") +
                     words_.Of(change.value);
            })};
  }
  Words operator()(const bound::Delete& deletion) const {
    return {deletion.detach ? "DetachDelete" : "Delete", words_.Of(deletion.targets)};
  }
  Words operator()(const bound::CallProcedure& call) const {
    const std::string filter = call.filter.empty() ? "" : " WHERE " + words_.Of(call.filter);
    return {"Call",
            fmt::format("{}({}){}", call.procedure->name, words_.Of(call.arguments), filter)};
  }
  Words operator()(const bound::LoadCsv& load) const { return {"LoadCsv", words_.Of(load.url)}; }
  Words operator()(const bound::ChangeSchema& change) const {
    return {"ChangeSchema", words_.Of(change.name)};
  }

 private:
  std::string Of(const plan::Sought& sought) const {
    return (sought.is_list ? "IN " : "= ") + words_.Of(sought.value);
  }
  std::string Of(const Slots& slots) const {
    return JoinEach(slots, ", ", [&](Slot slot) { return words_.Variable(slot); });
  }
  std::string Of(const std::vector<bound::Assignment>& assignments) const {
    return JoinEach(assignments, ", ", [&](const bound::Assignment& assignment) {
      const std::string value = words_.Of(assignment.value);
      const std::string name = words_.Variable(assignment.slot);
      return value == name ? value : value + " AS " + name;
    });
  }

  const PlanWords& words_;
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
      : plan_(plan), profile_(profile), words_(*plan.tables) {}

  void Add(const plan::Pipeline& pipeline, uint32_t depth, std::vector<PlanStep>& lines) const {
    for (auto step = pipeline.steps.rbegin(); step != pipeline.steps.rend(); ++step) {
      auto [name, details] = std::visit(StepWords(words_, *step), step->body);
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
      for (const Expr* expr : plan::FootprintOf(*step).expressions)
        FindSubqueries(expr, seen, subqueries);
      for (const uint32_t place : subqueries) Add(plan_.subqueries[place], depth + 1, lines);
    }
  }

 private:
  const plan::Plan& plan_;
  const std::optional<Profile>& profile_;
  PlanWords words_;
};

}  // namespace

std::vector<PlanStep> Explain(const plan::Plan& plan, const std::optional<Profile>& profile) {
  std::vector<PlanStep> lines;
  Explainer(plan, profile).Add(plan.main, 0, lines);
  return lines;
}

}  // namespace nexus::cypher
