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
    if (scan.computed_labels != nullptr) {
      return {"LabelScan", fmt::format("{}:$({})", formatter_.Variable(scan.node),
                                       formatter_.Of(scan.computed_labels))};
    }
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
    return {"Expand", formatter_.Of(expand.hop)};
  }
  Description operator()(const plan::ExpandInto& into) const {
    constexpr std::array kNames = {"ExpandInto", "SemiJoin", "AntiJoin"};
    return {kNames[Raw(into.join)], formatter_.Of(into.hop)};
  }
  Description operator()(const plan::Intersect& intersect) const {
    return {"Intersect", formatter_.Of(intersect.hop) + ", " + formatter_.Of(intersect.closing)};
  }
  Description operator()(const plan::SeekUnion& seek) const {
    return {"SeekUnion", formatter_.Variable(seek.slot)};
  }
  Description operator()(const plan::SeekByLabel& seek) const {
    return {"SeekByLabel", (*this)(plan::NodeScan{seek.node, {}, seek.computed_labels}).second};
  }
  Description operator()(const plan::Parallel&) const { return {"Parallel", ""}; }
  Description operator()(const plan::ExpandCount& counted) const {
    std::string text = formatter_.Of(counted.hop);
    if (!counted.labels.empty()) {
      text +=
          " WHERE " + formatter_.Variable(counted.hop.to) + formatter_.Names(counted.labels, ":");
    }
    return {"ExpandCount", text};
  }
  Description operator()(const plan::Repeat& repeat) const {
    return {repeat.wants_only_ends ? "Reach" : "Repeat", formatter_.Of(repeat.repeat)};
  }
  Description operator()(const plan::ShortestPath& path) const {
    return {path.repeat.shortest == Shortest::kOne ? "ShortestPath" : "AllShortestPaths",
            formatter_.Of(path.repeat) + (path.conditions.empty() ? "" : " WHERE ") +
                formatter_.Of(path.conditions, " AND ")};
  }
  Description operator()(const plan::SelectPaths& selection) const {
    const auto describe = [&](const plan::SelectPaths::Part& part) {
      return part.is_single ? formatter_.Of(part.repeat.hops[0]) : formatter_.Of(part.repeat);
    };
    return {"SelectPaths", fmt::format("SHORTEST {}{} {}", formatter_.Of(selection.count),
                                       selection.counts_lengths ? " GROUPS" : "",
                                       JoinEach(selection.parts, " ", describe))};
  }
  Description operator()(const plan::JoinKeys& build) const {
    return {"JoinKeys", JoinEach(build.keys, ", ", [&](const logical::Assignment& key) {
              return formatter_.Of(key.value);
            })};
  }
  Description operator()(const plan::HashJoin& join) const {
    return {"HashJoin", formatter_.Of(join.probe_keys) + " = " + (*this)(join.build).second};
  }
  Description operator()(const plan::StoredCount& count) const {
    std::string node = count.label ? ":" + formatter_.Name(*count.label) : "";
    if (count.computed_labels != nullptr) node = ":$(" + formatter_.Of(count.computed_labels) + ")";
    if (!count.hop) return {"StoredCount", "(" + node + ")"};
    const Direction direction = count.hop->direction;
    return {"StoredCount",
            fmt::format("({}){}[{}]{}()", node, direction == Direction::kIncoming ? "<-" : "-",
                        formatter_.Names(count.hop->types, "|"),
                        direction == Direction::kOutgoing ? "->" : "-")};
  }
  Description operator()(const plan::FirstValues& first) const {
    return {"FirstValues", formatter_.Of(first.value) + " " + (*this)(first.slice).second};
  }
  Description operator()(const plan::Sort& body) const {
    const logical::Sort& sort = body.sort;
    const std::string slice = (*this)(sort.slice).second;
    return {sort.slice.limit == nullptr ? (body.is_presorted ? "InOrder" : "Sort")
            : body.is_presorted         ? "PartialTop"
                                        : "Top",
            JoinEach(sort.keys, ", ",
                     [&](const logical::Sort::Key& key) {
                       return formatter_.Of(key.value) + (key.descending ? " DESC" : "");
                     }) +
                (slice.empty() ? "" : " ") + slice};
  }
  Description operator()(const plan::Apply& apply) const {
    if (apply.batching)
      return {"InTransactions",
              "of " + formatter_.Of(apply.batching->rows) +
                  (apply.batching->concurrency != nullptr ? " rows, concurrent" : " rows")};
    return {step_.subplans.size() > 1 ? "Union"
            : apply.optional          ? "Optional"
                                      : "Apply",
            Of(step_.outputs)};
  }
  Description operator()(const plan::Merge& merge) const {
    return {"Merge", (*this)(merge.create).second};
  }
  Description operator()(const plan::Eager&) const { return {"Eager", ""}; }
  Description operator()(const logical::Filter& filter) const {
    return {"Filter", formatter_.Of(filter.predicates, " AND ")};
  }
  Description operator()(const logical::Project& project) const {
    return {"Project", Of(project.assignments)};
  }
  Description operator()(const logical::Unwind& unwind) const {
    return {"Unwind", formatter_.Of(unwind.list) + " AS " + formatter_.Variable(unwind.element)};
  }
  Description operator()(const logical::Aggregation& aggregation) const {
    if (aggregation.calls.empty()) return {"Distinct", Of(aggregation.keys)};
    const auto describe = [&](const logical::Aggregation::Call& call) {
      return formatter_.Variable(call.result) +
             (call.weight != nullptr ? " weighted by " + formatter_.Of(call.weight) : "");
    };
    return {"Aggregate", JoinEach(aggregation.calls, ", ", describe) +
                             (aggregation.keys.empty() ? "" : " by ") + Of(aggregation.keys)};
  }
  Description operator()(const logical::Distinct& distinct) const {
    return {"Distinct", Of(distinct.keys)};
  }
  Description operator()(const logical::Slice& slice) const {
    std::string text = slice.skip != nullptr ? "SKIP " + formatter_.Of(slice.skip) : "";
    if (slice.limit != nullptr)
      text += (text.empty() ? "LIMIT " : " LIMIT ") + formatter_.Of(slice.limit);
    return {"Slice", text};
  }
  Description operator()(const logical::Create& create) const {
    return {"Create", JoinEach(create.elements, ", ", [&](const logical::Create::Element& element) {
              if (element.start == kNoSlot) {
                return fmt::format("({}{})", formatter_.Variable(element.slot),
                                   formatter_.Names(element.names.fixed, ":"));
              }
              return formatter_.Of({element.start, element.slot, element.end, Direction::kOutgoing,
                                    element.names.fixed});
            })};
  }
  Description operator()(const logical::Update& update) const {
    using Action = logical::Update::Change::Form;
    return {"Set", JoinEach(update.changes, ", ", [&](const logical::Update::Change& change) {
              const std::string owner = formatter_.Of(change.owner);
              const logical::Names& names = change.names;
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
  Description operator()(const logical::Delete& deletion) const {
    return {deletion.detach ? "DetachDelete" : "Delete", formatter_.Of(deletion.targets)};
  }
  Description operator()(const logical::CallProcedure& call) const {
    const std::string filter = call.filter.empty() ? "" : " WHERE " + formatter_.Of(call.filter);
    const std::string among =
        call.candidates == nullptr ? "" : ", among " + formatter_.Of(call.candidates);
    return {"Call", fmt::format("{}({}){}{}", call.procedure->name, formatter_.Of(call.arguments),
                                filter, among)};
  }
  Description operator()(const logical::LoadCsv& load) const {
    return {"LoadCsv", formatter_.Of(load.url)};
  }
  Description operator()(const logical::ChangeSchema& change) const {
    return {"ChangeSchema", formatter_.Of(change.name)};
  }

 private:
  std::string Of(const plan::SeekKey& key) const {
    return (key.is_list ? "IN " : "= ") + formatter_.Of(key.value);
  }
  std::string Of(const Slots& slots) const {
    return JoinEach(slots, ", ", [&](Slot slot) { return formatter_.Variable(slot); });
  }
  std::string Of(const std::vector<logical::Assignment>& assignments) const {
    return JoinEach(assignments, ", ", [&](const logical::Assignment& assignment) {
      const std::string value = formatter_.Of(assignment.value);
      const std::string name = formatter_.Variable(assignment.slot);
      return value == name ? value : value + " AS " + name;
    });
  }

  const PlanFormatter& formatter_;
  const plan::Step& step_;
};

class Explainer {
 public:
  Explainer(const plan::Plan& plan, const std::optional<Profile>& profile)
      : plan_(plan), profile_(profile), formatter_(*plan.tables) {}

  void Add(const plan::Pipeline& pipeline, uint32_t depth, std::vector<PlanStep>& lines) {
    for (auto step = pipeline.steps.rbegin(); step != pipeline.steps.rend(); ++step) {
      auto [name, details] = std::visit(StepDescriber(formatter_, *step), step->body);
      PlanStep line{depth, depth > 0 && step == pipeline.steps.rbegin(), std::move(name),
                    std::move(details), step->estimated_rows};
      if (profile_) {
        const auto found = profile_->find(&*step);
        const StepProfile measured = found != profile_->end() ? found->second : StepProfile();
        line.rows = measured.rows;
        line.time_nanos = measured.time_nanos;
        line.memory_bytes = measured.memory_bytes;
      }
      lines.push_back(std::move(line));
      for (const plan::Pipeline& subplan : step->subplans) Add(subplan, depth + 1, lines);
      for (const uint32_t position : plan::SubqueriesOf(*step)) {
        // Several others may run one subquery.
        if (!shown_.insert(position).second) continue;
        Add(plan_.subqueries[position], depth + 1, lines);
      }
    }
  }

 private:
  const plan::Plan& plan_;
  const std::optional<Profile>& profile_;
  PlanFormatter formatter_;
  std::set<uint32_t> shown_;
};

}  // namespace

std::vector<PlanStep> Explain(const plan::Plan& plan, const std::optional<Profile>& profile) {
  std::vector<PlanStep> lines;
  Explainer(plan, profile).Add(plan.main, 0, lines);
  return lines;
}

}  // namespace nexus::cypher
