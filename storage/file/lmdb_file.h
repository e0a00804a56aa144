#pragma once

#include "storage/file/file_system.h"

namespace nexus {

// A single-file LMDB environment whose map grows as needed. For one thread at a time.
std::unique_ptr<TableFile> OpenLmdbFile(const Path& path, OpenMode mode);

}  // namespace nexus
