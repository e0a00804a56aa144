#include "cypher/planner/order_goal.h"

#include <ranges>

namespace nexus::cypher::plan {
namespace {

using LaterClauses = std::span<const logical::Clause>;

// It passes its rows on as they come, and in that order.
bool Streams(const logical::Clause& clause) {
  const auto* subquery = clause.If<logical::Subquery>();
  return clause.If<logical::Project>() != nullptr || clause.If<logical::Filter>() != nullptr ||
         clause.If<logical::Match>() != nullptr || clause.If<logical::Unwind>() != nullptr ||
         clause.If<logical::Distinct>() != nullptr ||
         (subquery != nullptr && !subquery->query.writes && !subquery->batching);
}

// The position of the first clause from `first` on that does not stream. It looks only so far, so
// that a long script takes linear time.
size_t EndOfStreaming(LaterClauses clauses, size_t first) {
  constexpr size_t kMaxClauses = 24;
  size_t end = first;
  while (end < clauses.size() && end - first < kMaxClauses && Streams(clauses[end])) ++end;
  return end;
}

// How many rows must go into the clauses for the slice after them to be filled.
double RowsWanted(LaterClauses clauses, const logical::Slice& slice) {
  double rows = GuessCount(slice.limit, 0) + GuessCount(slice.skip, 0);
  for (const logical::Clause& clause : clauses) {
    const auto* match = clause.If<logical::Match>();
    if (clause.If<logical::Filter>() != nullptr || (match != nullptr && !match->optional))
      rows *= 10;
  }
  return rows;
}

// Follows a sort key back through the clauses, to a property of a variable from before them.
std::optional<OrderGoal> TraceKey(const logical::Sort::Key& key, LaterClauses clauses) {
  Slot slot = kNoSlot;
  std::optional<NameRef> property;
  const auto follow = [&](const Expr* value) {
    if (value->is(Expr::Form::kProperty) && !property) {
      property = value->index;
      value = value->operands[0];
    }
    slot = value->is(Expr::Form::kVariable) ? value->slot : kNoSlot;
  };
  follow(key.value);
  for (const logical::Clause& clause : std::views::reverse(clauses)) {
    const auto* project = clause.If<logical::Project>();
    const auto* aggregation = clause.If<logical::Aggregation>();
    if (project == nullptr && aggregation == nullptr) continue;
    const auto& assignments = project != nullptr ? project->assignments : aggregation->keys;
    const auto found = std::ranges::find(assignments, slot, &logical::Assignment::slot);
    if (found != assignments.end()) {
      follow(found->value);
    } else if (aggregation != nullptr) {
      return std::nullopt;
    }
  }
  if (slot == kNoSlot || !property) return std::nullopt;
  return OrderGoal{slot, *property, key.descending};
}

}  // namespace

double GuessCount(const Expr* count, double absent) {
  constexpr double kLikelyCount = 10;
  if (count == nullptr) return absent;
  return count->constant.is_number() ? count->constant.number() : kLikelyCount;
}

std::optional<OrderGoal> FindOrderGoal(LaterClauses later) {
  const auto at = [&]<typename Body>(size_t position, std::type_identity<Body>) {
    return position < later.size() ? later[position].If<Body>() : nullptr;
  };
  const auto limit_at = [&](size_t position) {
    const logical::Slice* slice = at(position, std::type_identity<logical::Slice>());
    return slice != nullptr && slice->limit != nullptr ? slice : nullptr;
  };
  size_t end = EndOfStreaming(later, 0);
  if (const logical::Slice* slice = limit_at(end)) {
    return OrderGoal{.rows = RowsWanted(later.first(end), *slice)};
  }
  // Each group must reach the sort, so nothing but projections may follow the aggregation.
  const bool is_grouped = at(end, std::type_identity<logical::Aggregation>()) != nullptr;
  for (end += is_grouped ? 1 : 0;
       is_grouped && at(end, std::type_identity<logical::Project>()) != nullptr;)
    ++end;
  const logical::Sort* sort = at(end, std::type_identity<logical::Sort>());
  std::optional<OrderGoal> goal =
      sort != nullptr ? TraceKey(sort->keys[0], later.first(end)) : std::nullopt;
  if (!goal) return std::nullopt;
  const logical::Slice* slice = &sort->slice;
  if (slice->limit == nullptr) {
    if (is_grouped || slice->skip != nullptr || sort->keys.size() > 1) return std::nullopt;
    end = EndOfStreaming(later, end + 1);
    slice = limit_at(end);
    if (slice == nullptr) return std::nullopt;
  }
  goal->rows = RowsWanted(later.first(end), *slice);
  const auto is_distinct = [](const logical::Clause& clause) {
    return clause.If<logical::Distinct>() != nullptr;
  };
  const bool merges_rows = is_grouped || std::ranges::any_of(later.first(end), is_distinct);
  goal->values = merges_rows             ? GuessCount(slice->limit, 0) + GuessCount(slice->skip, 0)
                 : sort->keys.size() > 1 ? 1
                                         : 0;
  if (!is_grouped) return goal;
  // Both steps evaluate the slice, and must get the same.
  const auto varies = [](const Expr* count) { return count != nullptr && !count->is_fixed(); };
  if (varies(slice->skip) || varies(slice->limit)) return std::nullopt;
  goal->groups = *slice;
  return goal;
}

}  // namespace nexus::cypher::plan
