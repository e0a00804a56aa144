// The optimizer's rules. Switching one off changes a query's speed, and never its answer.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <string_view>

namespace nexus::cypher {

enum class Rule : uint8_t {
  // Rewrites of the logical plan, in optimizer/.
  kCountSubqueries,
  kSimplifyPredicates,
  kAnyToIn,
  kPushFilters,
  kJoinMatches,
  kHopTypes,
  kSearchCandidates,
  kSemiJoins,
  kImpliedUniqueness,
  kIndexExtremes,
  kLeastLengths,
  kOptionalCounts,
  kIndependentCounts,
  kFactorize,
  kImpliedDistinct,
  kSplitDistinct,
  kDeferWrites,
  // Choices of the planner and the executor.
  kStoredCounts,
  kSeekUnions,
  kIndexOrder,
  kLateProjection,
  kIntersect,
  kDegreeCounts,
  kReach,
  kBatchSubqueries,
  kMemoize,
  kVectorize,
};

inline constexpr auto kRuleNames =
    std::to_array<std::string_view>({"count_subqueries",   "simplify_predicates",
                                     "any_to_in",          "push_filters",
                                     "join_matches",       "hop_types",
                                     "search_candidates",  "semi_joins",
                                     "implied_uniqueness", "index_extremes",
                                     "least_lengths",      "optional_counts",
                                     "independent_counts", "factorize",
                                     "implied_distinct",   "split_distinct",
                                     "defer_writes",       "stored_counts",
                                     "seek_unions",        "index_order",
                                     "late_projection",    "intersect",
                                     "degree_counts",      "reach",
                                     "batch_subqueries",   "memoize",
                                     "vectorize"});
static_assert(kRuleNames.size() == static_cast<size_t>(Rule::kVectorize) + 1);

class Rules {
 public:
  // All but those named, with commas between the names; or `all`, or `none`. Throws
  // kInvalidArgument for an unknown name.
  static Rules Without(std::string_view names);

  bool Has(Rule rule) const { return !disabled_[static_cast<size_t>(rule)]; }

 private:
  std::bitset<kRuleNames.size()> disabled_;
};

}  // namespace nexus::cypher
