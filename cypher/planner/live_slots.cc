#include "cypher/planner/live_slots.h"

namespace nexus::cypher::plan {
namespace {

constexpr size_t kBundleSize = 8;

}  // namespace

void LiveSlots::Add(Slot slot) {
  if (all_.insert(slot).second) levels_[0].emplace(slot, slot);
}

bool LiveSlots::Remove(Slot slot) {
  levels_[0].erase({slot, slot});
  return all_.erase(slot) > 0;
}

// For a step whose outputs have been removed, and whose inputs have not been added yet.
Step LiveSlots::StepOf(logical::Project project, Slots inputs, Slots outputs) const {
  MakeSet(inputs);
  MakeSet(outputs);
  return {.body = std::move(project),
          .inputs = std::move(inputs),
          .carried = {all_.begin(), all_.end()},
          .wanted = std::move(outputs)};
}

std::optional<Step> LiveSlots::Unbundle(logical::Tables& tables) {
  size_t level = 0;
  while (level < levels_.size() && levels_[level].size() < 2 * kBundleSize) ++level;
  if (level == levels_.size()) return std::nullopt;
  const Slot bundle = tables.AddSlot();
  const Expr* list = tables.exprs.Variable(bundle, types::kList);
  Contents& contents = bundles_[bundle] = {level};
  logical::Project project;
  Slots outputs;
  for (int64_t position = 0; position < int64_t{kBundleSize}; ++position) {
    const Member member = levels_[level].extract(levels_[level].begin()).value();
    contents.members.push_back(member);
    all_.erase(member.second);
    outputs.push_back(member.second);
    const Expr* index = tables.exprs.Constant(Datum::Integer(position));
    project.assignments.push_back(
        {member.second, tables.exprs.Add({.form = Expr::Form::kIndex, .operands = {list, index}})});
  }
  Step step = StepOf(std::move(project), {bundle}, std::move(outputs));
  levels_.resize(std::max(levels_.size(), level + 2));
  levels_[level + 1].emplace(contents.members.back().first, bundle);
  all_.insert(bundle);
  return step;
}

std::optional<Step> LiveSlots::Bundle(Slot filled, logical::Tables& tables) {
  for (size_t level = levels_.size(); level-- > 1;) {
    if (levels_[level].empty() || levels_[level].rbegin()->first < filled) continue;
    const Slot bundle = levels_[level].extract(std::prev(levels_[level].end())).value().second;
    const Contents contents = std::move(bundles_.extract(bundle).mapped());
    all_.erase(bundle);
    Expr list{.form = Expr::Form::kList};
    Slots inputs;
    for (const auto& [last, slot] : contents.members) {
      list.operands.push_back(tables.exprs.Variable(slot, types::kAny));
      inputs.push_back(slot);
    }
    Step step = StepOf({{{bundle, tables.exprs.Add(std::move(list))}}}, inputs, {bundle});
    all_.insert(inputs.begin(), inputs.end());
    levels_[contents.level].insert(contents.members.begin(), contents.members.end());
    return step;
  }
  return std::nullopt;
}

}  // namespace nexus::cypher::plan
