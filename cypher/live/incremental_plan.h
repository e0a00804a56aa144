// Rewrites a statement so that a commit's effect on its result can be computed from the commit.
//
// The clauses are cut at each grouping (an aggregation or a DISTINCT), into parts that work on one
// row at a time. The statement's own query becomes the first part, and its subqueries become:
//
//  1. for each element of the pattern, the first part again, but only for the matches in which this
//     is the first element that holds a touched entity. Each such match thus comes once. The lists
//     of touched entities are further parameters, after the statement's own;
//  2. for each grouping, the part after it, which imports one group.
#pragma once

#include "cypher/live/elements.h"
#include "cypher/live/grouping.h"

namespace nexus::cypher::live {

struct IncrementalPlan {
  // Why the query must be run again after each commit; empty if it need not be. With a reason, the
  // statement is unchanged and the lists are empty.
  std::string rerun_reason;
  std::vector<Element> elements;
  std::vector<GroupingShape> groupings;
};

IncrementalPlan MakeIncremental(logical::Statement& statement);

}  // namespace nexus::cypher::live
