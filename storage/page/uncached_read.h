#pragma once

#include "storage/page/page_root.h"

namespace nexus {

// Appends a root's pages, headers and all, and leaves the cache as it was. Throws kDataDamaged.
void AppendPagesUncached(const FileTable& table, uint64_t first, uint64_t count, std::string& out);

}  // namespace nexus
