#pragma once

#include "storage/catalog/catalog.h"
#include "storage/file/data_directory.h"

namespace nexus {

// While this file exists, the directory holds only a part of a database.
inline constexpr std::string_view kRestoreMarker = "restore.unfinished";

void RefuseUnfinishedRestore(const DataDirectory& directory);

// Makes the directory, and any missing parents, durably.
void CreateDirectories(FileSystem& file_system, const Path& directory);

// Throws kDataDamaged if a directory with no catalog shows signs of having had one.
void RefuseToOverwrite(const DataDirectory& directory);

// Of an empty database, with an id of its own.
Catalog NewCatalog();

// The two steps that make a database's files. The catalog comes last: until then, there is none.
void CreateStores(const DataDirectory& directory);
void FinishCreation(const DataDirectory& directory, const Catalog& catalog,
                    TableFile& catalog_file);

}  // namespace nexus
