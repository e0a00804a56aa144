// catalog.mdb. In an encrypted database it has only the format version and the sealed dump of the
// real tables.
#pragma once

#include "storage/file/data_directory.h"

namespace nexus {

std::unique_ptr<TableFile> OpenCatalogFile(const DataDirectory& directory, OpenMode mode);

// Whether a database has been made here. It needs no key.
bool HasCatalog(const DataDirectory& directory);

}  // namespace nexus
