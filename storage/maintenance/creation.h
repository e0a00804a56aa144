#pragma once

#include "storage/base/data_directory.h"
#include "storage/catalog/catalog.h"

namespace nexus {

// Makes the directory, and any missing parents, durably.
void CreateDirectories(FileSystem& file_system, const Path& directory);

// Throws kDataDamaged if a directory with no catalog shows signs of having had one.
void RefuseToOverwrite(const DataDirectory& directory);

// Makes the files of an empty database. The catalog comes last: until then, there is none.
Catalog CreateDatabase(const DataDirectory& directory, TableFile& catalog_file);

}  // namespace nexus
