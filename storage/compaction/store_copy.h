#pragma once

#include "storage/txn/draft.h"

namespace nexus {

struct StoreCopyOptions {
  // Slots that stay out of the list of free ones.
  const IdAllocator::RangesByEntity& held_ids;
  // Asked when only dead slots are left of a store. If not, they become free ones.
  absl::FunctionRef<bool(EntityKind)> may_cut_off;
  CheckForStop check;
  Progress progress;
};

// Copies the live records of a draft's base into the stores that the draft has recreated.
void CopyStores(Draft& draft, const StoreCopyOptions& options);

}  // namespace nexus
