// Opening a database. Each step can be interrupted and done again.
//
//  1. Lock the directory, and find its key. Sync its folders: what is about to be relied on may be
//     in memory only.
//  2. Read the catalog, or make an empty database. Finish or undo a swap of files.
//  3. If a checkpoint file is newer than the catalog, write its pages in place and commit it.
//  4. Load the indexes, rebuilding those that cannot be trusted. An index's worker may finish
//     that later, in the background.
//  5. Replay the closed logs, then wal.log. Refuse to go on if commits are lost.
//  6. Bring format version 1 up to date: make durable.epoch, and then commit the catalog.
#pragma once

#include "base/options/database_options.h"
#include "storage/checkpoint/checkpointer.h"
#include "storage/keys/keyring.h"

namespace nexus {

// Commits that recovery was told to go on without.
struct AcceptedLoss {
  std::string description;
  Epoch last_kept{};
  Epoch last_known{};
  std::vector<Path> copies;  // Of what was cut off the logs.
};

enum class OnLoss : uint8_t {
  kRefuse,
  // The state then takes an epoch after all the lost ones, so that none of those is used again.
  kAccept,
};

struct RecoveredDatabase {
  std::unique_ptr<Keyring> keyring;
  SavedGraph saved;
  SharedState state;  // If it is later than `saved`, it needs a checkpoint.
  std::unique_ptr<LogWriter> log;
  std::optional<AcceptedLoss> loss;
};

RecoveredDatabase Recover(const DatabaseOptions& options, OnLoss on_loss = OnLoss::kRefuse);

}  // namespace nexus
