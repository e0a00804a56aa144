#pragma once

#include "base/scheduler/cancellation.h"
#include "storage/feed/commit_tail.h"
#include "storage/wal/commit_sequence.h"

namespace nexus {

// Reads every durable commit after some epoch, in order: recent ones from memory, and older ones
// from the WAL's files. It holds nothing that a writer or a checkpoint waits for, and must end
// before the database does. For one thread at a time.
class CommitReader {
 public:
  using OpenHistory = std::function<CommitSequence(Epoch after, const Cancellation&)>;

  // Database::ReadCommits makes one.
  CommitReader(const CommitTail& tail, OpenHistory open_history, Epoch after)
      : tail_(tail), open_history_(std::move(open_history)), reached_(after) {}

  // Each gives the next few commits, and throws kHistoryUnavailable at a gap.

  // None if there are none yet; or nothing, if they must be read from the files.
  std::optional<std::vector<SharedCommit>> ReadRecent();
  // It may wait for a checkpoint. These commits have no scope, and a bulk load comes in parts.
  std::vector<SharedCommit> ReadFromFiles(const Cancellation& cancellation);

 private:
  const CommitTail& tail_;
  const OpenHistory open_history_;
  std::optional<CommitSequence> history_;
  Epoch reached_;
  std::exception_ptr failure_;
};

}  // namespace nexus
