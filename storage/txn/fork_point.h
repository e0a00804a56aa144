#pragma once

#include "storage/graph/graph_state.h"
#include "storage/txn/recent_commits.h"

namespace nexus {

// A durable commit that a concurrent transaction can start from, now or later. While it lives, the
// later commits are kept to check that transaction against. It must end before the database does.
struct ForkPoint {
  // These two are taken before the state.
  IdHold id_hold;
  std::shared_ptr<RecentCommits::Hold> commit_hold;
  SharedState state;
};

}  // namespace nexus
