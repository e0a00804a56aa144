#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// The step that counts the match's rows, without its results, if the match is so simple: one node,
// or one hop, with one label at most.
std::optional<StoredCount> StoredCountOf(const logical::Match& match);

// Whether the aggregation does nothing but count the rows of the match before it.
bool OnlyCountsRows(const logical::Aggregation& aggregation, const logical::Match& match);

}  // namespace nexus::cypher::plan
