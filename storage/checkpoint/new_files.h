// How several paged files are replaced at once. The new ones are written as
// `<name>.<generation>.new` and synced. Committing that generation in the catalog decides the swap,
// and only then do they take their real names.
#pragma once

#include "storage/file/data_directory.h"
#include "storage/page/page.h"

namespace nexus {

Path NewFileName(FileId id, uint64_t generation);

// For the catalog's generation.
void RenameNewFiles(const DataDirectory& directory, uint64_t generation);
// For the one after, once nothing is writing it.
void RemoveNewFiles(const DataDirectory& directory, uint64_t generation);

}  // namespace nexus
