// Which statements may be live queries, and which commits concern any of them.
#pragma once

#include "cypher/logical/plan.h"
#include "storage/feed/commit_tail.h"

namespace nexus::cypher::live {

// Throws kInvalidArgument unless its result follows from the graph and the parameters alone.
void RequireRepeatable(const logical::Statement& statement);

// At least the commits that can change its result.
Interest InterestOf(const logical::Statement& statement);

// The labels that the pattern asks of one of its nodes.
std::vector<NameRef> RequiredLabels(const logical::Pattern& pattern, Slot node);

}  // namespace nexus::cypher::live
