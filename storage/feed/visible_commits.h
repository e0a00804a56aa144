// Commits as a restricted view sees them. Whether a change is visible depends on what its entity,
// and the ends of a relationship, were like at the time. So the commits are first undone in memory,
// from a later snapshot, and then done again one by one.
//
// Each then lists its net effect on the visible graph. An entity that comes into view is created,
// with all that can be read of it, and one that goes out of view is deleted.
#pragma once

#include <vector>

#include "base/scheduler/cancellation.h"
#include "storage/feed/logged_commit.h"
#include "storage/graph/graph_view.h"

namespace nexus {

// `commits` are consecutive, and the last is that of `latest`, which is restricted. Returns one for
// each, which may have no changes.
std::vector<SharedCommit> VisibleCommits(std::span<const SharedCommit> commits,
                                         const Snapshot& latest, const Cancellation& cancellation);

}  // namespace nexus
