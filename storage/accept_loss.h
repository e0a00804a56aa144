#pragma once

#include "storage/recovery/recovery.h"

namespace nexus {

// Makes a stopped database whose WAL has lost commits fit to open, with every commit before the
// first lost one. Returns nothing if none was lost. If it is interrupted, it can be run again.
std::optional<AcceptedLoss> AcceptLoss(const DatabaseOptions& options);

}  // namespace nexus
