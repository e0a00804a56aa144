#pragma once

#include "cypher/logical/plan.h"

namespace nexus::cypher::plan {

// A match need not give all its rows, if it gives them in the order of `slot.key`. With no slot,
// any order will do.
struct OrderGoal {
  Slot slot = kNoSlot;
  NameRef key = 0;
  bool descending = false;
  double rows = 0;    // About how many are wanted.
  double values = 0;  // Likewise of the key's distinct values, each with all its rows.
  // Set if an aggregation comes before the sort. Its input can stop after so many distinct values.
  std::optional<logical::Slice> groups;
};

// For the match just before these clauses, which begins with one row.
std::optional<OrderGoal> FindOrderGoal(std::span<const logical::Clause> later);

// The value of SKIP or LIMIT, as far as it is known.
double GuessCount(const Expr* count, double absent);

}  // namespace nexus::cypher::plan
