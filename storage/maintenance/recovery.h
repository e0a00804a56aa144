// Opening a database. Each step can be interrupted and done again.
//
//  1. Lock the directory, and find its key. Sync its folders: what is about to be relied on may be
//     in memory only.
//  2. Read the catalog, or make an empty database. Finish or undo a swap of files.
//  3. If a checkpoint file is newer than the catalog, write its pages in place and commit it.
//  4. Load the indexes, rebuilding those that cannot be trusted. Vector indexes follow later, in
//     the background.
//  5. Replay the closed logs, then wal.log.
#pragma once

#include "storage/keys/keyring.h"
#include "storage/maintenance/checkpointer.h"
#include "storage/options.h"

namespace nexus {

struct RecoveredDatabase {
  std::unique_ptr<Keyring> keyring;
  SavedGraph saved;
  SharedState state;  // If it is later than `saved`, it needs a checkpoint.
  std::unique_ptr<LogWriter> log;
};

RecoveredDatabase Recover(const DatabaseOptions& options);

}  // namespace nexus
