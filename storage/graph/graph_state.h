#pragma once

#include <memory>

#include "storage/adjacency/layout.h"
#include "storage/catalog/catalog.h"
#include "storage/column/stamps.h"
#include "storage/graph/id_holds.h"
#include "storage/graph/upkeep_jobs.h"
#include "storage/index/indexed_state.h"
#include "storage/store/dead_runs.h"

namespace nexus {

namespace column {
class Cache;
}
class SpillFolder;

// The part of a graph's state that indexes do not see. A copy shares nearly all of its memory.
struct GraphSummary {
  uint64_t node_count = 0;
  uint64_t relationship_count = 0;
  uint64_t change_count = 0;      // Since the database was made; it tells when estimates are stale.
  uint64_t compaction_count = 0;  // Since it was opened.
  std::shared_ptr<Definitions> definitions = std::make_shared<Definitions>();
  StoreSpace space;
  std::array<DeadRuns, 2> dead_runs;  // Of nodes.store and rels.store.
  adjacency::FreeSpace adjacency_space;
  column::Stamps column_stamps;
};

// The whole graph as of one commit, or a draft of the next. It never changes once it is shared.
struct GraphState : IndexedState, GraphSummary {
  explicit GraphState(std::shared_ptr<Pager> pager);

  // A draft, under PageRoot's rules.
  struct Following {
    const GraphState& base;
    PageRoot::Place place = PageRoot::Place::kInLine;
  };
  explicit GraphState(Following following)
      : IndexedState(following.base, {following.base.pages, following.place}),
        GraphSummary(following.base),
        columns(following.base.columns),
        id_holds(following.base.id_holds),
        jobs(following.base.jobs),
        spill_folder(following.base.spill_folder) {}

  // One of each for all the states of a database.
  const std::shared_ptr<column::Cache> columns;
  const std::shared_ptr<IdHolds> id_holds = std::make_shared<IdHolds>();
  const std::shared_ptr<UpkeepJobs> jobs = std::make_shared<UpkeepJobs>();
  std::shared_ptr<SpillFolder> spill_folder;  // Null if the database is only being verified.
};

using SharedState = std::shared_ptr<const GraphState>;

// The used part of the stores and the paged indexes.
uint64_t PagedBytes(const GraphState& state);

}  // namespace nexus
