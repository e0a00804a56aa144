// Opening a database. Each step can be interrupted and done again.
//
//  1. Lock the directory, and sync its folders: what is about to be relied on may be in memory
//  only.
//  2. Read the catalog, or make an empty database.
//  3. If a checkpoint file is newer than the catalog, write its pages in place and commit it.
//  4. Load the indexes, rebuilding those that cannot be trusted.
//  5. Replay the closed logs, then wal.log.
#pragma once

#include "storage/maintenance/checkpointer.h"

namespace nexus {

struct RecoveredDatabase {
  SavedGraph saved;
  SharedState state;  // If it is later than `saved`, it needs a checkpoint.
  std::unique_ptr<LogWriter> log;
};

RecoveredDatabase Recover(const DataDirectory& directory, uint64_t cache_size_bytes);

}  // namespace nexus
