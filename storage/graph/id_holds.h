#pragma once

#include <memory>
#include <vector>

#include "base/mutex.h"

namespace nexus {

// While it lives, no id of an entity that has existed since it was taken is given to another.
using IdHold = std::shared_ptr<const void>;

// The holds on one database's ids. Only a compaction makes an id free again, so after one, new
// entities take no free id until every hold from before it has ended. Thread-safe.
class IdHolds {
 public:
  IdHold Take();

  // As a compaction begins, from a durable state. Returns whether there is any hold.
  bool NoteCompaction();
  bool BlockReuse();

 private:
  Mutex mutex_;
  // Shared by all since the last compaction.
  std::weak_ptr<const void> current_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::weak_ptr<const void>> compacted_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus
