// Checks the bytes on disk: what the cache holds says nothing of them.
#pragma once

#include "base/scheduler/cancellation.h"
#include "storage/file/verify_report.h"
#include "storage/graph/graph_state.h"
#include "storage/wal/history.h"

namespace nexus {

// Runs its argument while nothing writes pages in place.
using WithoutCheckpoints = std::function<void(const std::function<void()>&)>;

// The pages of the files that the state has open, then its structure as far as they allow. Returns
// what CheckStructure does.
bool CheckPagesAndStructure(const GraphState& state, const WithoutCheckpoints& without_checkpoints,
                            const Cancellation& cancellation, VerifyReport& report);

// The logs of a running server, and that no commit after the catalog's epoch is missing.
void CheckOpenLogs(LogHistory logs, const Catalog& catalog, const Cipher& cipher,
                   const Cancellation& cancellation, VerifyReport& report);

// The logs of a stopped database whose commits the stores have.
void CheckSavedLogs(const DataDirectory& directory, const Catalog& catalog, VerifyReport& report);

// Returns the sets that could be read.
LabelIndex CheckLabelFiles(const DataDirectory& directory, const Catalog& catalog,
                           VerifyReport& report);

}  // namespace nexus
