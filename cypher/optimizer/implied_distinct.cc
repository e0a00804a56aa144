// Drops a DISTINCT on a node that has one row already, as in:
//   MATCH (n:A) RETURN count(DISTINCT n)
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {

bool DropImpliedDistinct(Rewriting&, const Site& site) {
  const auto* match = site.If<Match>();
  if (site.position > 0 || match == nullptr || match->pattern.nodes.size() != 1 ||
      !match->pattern.hops.empty() || !match->pattern.repeats.empty()) {
    return false;
  }
  Slots unique = match->pattern.nodes;  // No two rows have the same value in any of these.
  const auto is_unique = [&](Slot slot) { return std::ranges::count(unique, slot) > 0; };
  const auto has_unique = [&](const Expr* value) {
    return value->is(Form::kVariable) && is_unique(value->slot);
  };
  for (size_t distance = 1; distance < kMaxDistance; ++distance) {
    if (const auto* project = site.If<Project>(distance)) {
      for (const auto& [slot, value] : project->assignments) {
        if (has_unique(value)) unique.push_back(slot);
      }
    } else if (auto* aggregation = site.If<Aggregation>(distance)) {
      for (Aggregation::Call& call : aggregation->calls) {
        if (call.distinct && call.weight == nullptr && has_unique(call.arguments[0]))
          call.distinct = false;
      }
      return false;
    } else if (const auto* distinct = site.If<Distinct>(distance)) {
      if (std::ranges::none_of(distinct->keys, is_unique)) return false;
      site.clauses().erase(site.iterator(distance));
      return true;
    } else if (site.If<Filter>(distance) == nullptr) {
      return false;
    }
  }
  return false;
}

}  // namespace nexus::cypher::optimizer
