// Estimates the length of each list that collect() makes, for the matches after it. Whether
// `n.id IN list` is worth a seek depends on that.
#include <cmath>

#include "cypher/optimizer/rewriting.h"
#include "cypher/planner/order_goal.h"
#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher::optimizer {
namespace {

bool IsCollect(const Aggregation::Call& call) {
  return call.function != nullptr && call.function->name == "collect";
}

double NoteLengths(const Aggregation& aggregation, double rows, plan::Statistics& statistics) {
  double groups = 1;
  for (const Assignment& key : aggregation.keys) {
    groups =
        std::min(rows, groups * statistics.CountDistinct(*key.value).value_or(std::sqrt(rows)));
  }
  for (const Aggregation::Call& call : aggregation.calls) {
    if (!IsCollect(call)) continue;
    const std::optional<double> values =
        call.distinct ? statistics.CountDistinct(*call.arguments[0]) : std::nullopt;
    statistics.NoteLength(call.result, std::min(rows / groups, values.value_or(rows)));
  }
  return groups;
}

double RowsAfter(const Clause& clause, double rows, plan::Planning& planning) {
  plan::Statistics& statistics = planning.statistics;
  if (const auto* match = clause.If<Match>())
    return plan::PlanPattern(*match, rows, std::nullopt, planning).rows;
  if (const auto* unwind = clause.If<Unwind>()) return rows * statistics.GuessLength(*unwind->list);
  if (const auto* groups = clause.If<Aggregation>()) return NoteLengths(*groups, rows, statistics);
  if (const auto* filter = clause.If<Filter>()) {
    for (const Expr* test : filter->predicates) rows *= statistics.Selectivity(*test);
  }
  const Slice* slice =
      clause.If<Sort>() != nullptr ? &clause.If<Sort>()->slice : clause.If<Slice>();
  return slice != nullptr ? std::min(rows, plan::GuessCount(slice->limit, rows)) : rows;
}

}  // namespace

void NoteListLengths(Rewriting& rewriting, const Clauses& clauses) {
  size_t end_of_collects = 0;
  size_t end = 0;  // Of the last collect() that a match follows.
  for (size_t i = 0; i < std::min(clauses.size(), kMaxDistance); ++i) {
    const auto* aggregation = clauses[i].If<Aggregation>();
    if (aggregation != nullptr && std::ranges::any_of(aggregation->calls, IsCollect))
      end_of_collects = i + 1;
    if (clauses[i].If<Match>() != nullptr) end = end_of_collects;
  }
  double rows = 1;
  for (size_t i = 0; i < end; ++i)
    rows = std::max(1.0, RowsAfter(clauses[i], rows, rewriting.planning));
}

}  // namespace nexus::cypher::optimizer
