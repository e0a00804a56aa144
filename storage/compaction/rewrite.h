// Work that writes a draft into the new files of the next generation (see new_files.h). It changes
// nothing that a reader can see, so it takes no epoch and is in no log. The draft's base must be
// wholly in the stores.
#pragma once

#include "storage/txn/draft.h"

namespace nexus {

enum class DeadTail : uint8_t {
  kCutOff,
  // For a restore, where later commits may name any slot that the original database had.
  kKeepAsFree,
};

// Copies the live records, with their ids. Dead ones leave the chains, and their slots become free.
// Properties and strings are laid out in the order of their owners. While there is an IdHold,
// the dead tail is kept.
void CompactStores(Draft& draft, DeadTail tail, const Cancellation& cancellation);

// Rebuilds the indexes and the counts from the stores. An index's worker may finish that after the
// commit.
void RewriteIndexes(Draft& draft, const Cancellation& cancellation);

}  // namespace nexus
