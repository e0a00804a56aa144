// Validation for concurrent transactions. One that passes has read nothing that differs between its
// fork and the last commit, so it has the effect of running alone at its commit.
#pragma once

#include "storage/access/read_set.h"
#include "storage/feed/logged_commit.h"
#include "storage/graph/graph_state.h"

namespace nexus {

// `commits` lie between `base` and `latest`, and the rest of those must have been checked before.
// Returns something that was read of `base` and has changed, in words for a message.
std::optional<std::string> FindConflict(const ReadSet& reads, const GraphState& base,
                                        const GraphState& latest,
                                        std::span<const SharedCommit> commits, CheckForStop check);

}  // namespace nexus
