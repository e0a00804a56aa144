#include "storage/graph/id_holds.h"

#include <utility>

namespace nexus {

IdHold IdHolds::Take() {
  const MutexLock lock(mutex_);
  IdHold hold = current_.lock();
  if (!hold) current_ = hold = std::make_shared<char>();
  return hold;
}

bool IdHolds::NoteCompaction() {
  {
    const MutexLock lock(mutex_);
    compacted_.push_back(current_);
    current_.reset();
  }
  return BlockReuse();
}

bool IdHolds::BlockReuse() {
  const MutexLock lock(mutex_);
  std::erase_if(compacted_, [](const auto& hold) { return hold.expired(); });
  return !compacted_.empty();
}

}  // namespace nexus
