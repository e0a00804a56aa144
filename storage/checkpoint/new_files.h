// How several paged files are replaced at once. The new ones are written as
// `<name>.<generation>.new` and synced. Committing that generation in the catalog decides the swap,
// and only then do they take their real names.
#pragma once

#include "storage/file/data_directory.h"
#include "storage/page/page.h"

namespace nexus {

Path NewFileName(FileId id, uint64_t generation);

// Renames the new files of the catalog's generation, and removes those of the next.
void FinishFileSwap(const DataDirectory& directory, uint64_t generation);

}  // namespace nexus
