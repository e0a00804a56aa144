#include "cypher/planner/stored_counts.h"

#include "cypher/logical/patterns.h"

namespace nexus::cypher::plan {

std::optional<StoredCount> StoredCountOf(const logical::Match& match) {
  const logical::Pattern& pattern = match.pattern;
  const auto is_given = [&](Slot node) { return match.IsGiven(node); };
  if (match.optional || match.seed != nullptr || !pattern.repeats.empty() ||
      !pattern.links.empty() || pattern.hops.size() > 1 ||
      pattern.nodes.size() != pattern.hops.size() + 1 || pattern.predicates.size() > 1 ||
      std::ranges::any_of(pattern.nodes, is_given)) {
    return std::nullopt;
  }
  StoredCount count;
  if (!pattern.hops.empty()) count.hop = pattern.hops[0];
  if (count.hop && count.hop->from == count.hop->to) return std::nullopt;
  if (pattern.predicates.empty()) return count;
  const Expr& test = *pattern.predicates[0];
  const bool is_computed = test.is(Expr::Form::kHasAllOf);
  if ((!is_computed && !test.is(Expr::Form::kHasLabel)) || !test[0].is(Expr::Form::kVariable) ||
      !Contains(pattern.nodes, test[0].slot)) {
    return std::nullopt;
  }
  if (is_computed) {
    if (count.hop || test.is_volatile || Contains(test[1].uses, test[0].slot)) return std::nullopt;
    count.computed_labels = test.operands[1];
    return count;
  }
  count.label = test.index;
  if (count.hop) count.hop = StartingAt(test[0].slot, *count.hop);
  return count;
}

bool OnlyCountsRows(const logical::Aggregation& aggregation, const logical::Match& match) {
  const auto is_matched = [&](const Expr* value) {
    return value->is(Expr::Form::kVariable) && !match.IsGiven(value->slot);
  };
  return aggregation.keys.empty() &&
         std::ranges::all_of(aggregation.calls, [&](const logical::Aggregation::Call& call) {
           return call.counts() && call.weight == nullptr &&
                  std::ranges::all_of(call.arguments, is_matched);
         });
}

}  // namespace nexus::cypher::plan
