#pragma once

#include "base/scheduler/background_task.h"
#include "storage/txn/group_commit.h"

namespace nexus {

// Runs the large merges of text indexes, which commits leave as jobs. Thread-safe.
class TextMerger {
 public:
  void Start(GroupCommit& commits);
  // For each state that becomes durable.
  void Notice(const GraphState& state);
  void Stop() { task_.Stop(); }

 private:
  BackgroundTask task_;
};

}  // namespace nexus
