// LMDB trusts its file, which it maps: a wrong page number, size or flag kills the process, and a
// wrong transaction id shows it an earlier state. This checks the structure with plain reads first.
// Keys and values are the caller's to check.
#pragma once

#include <optional>
#include <string>

#include "storage/file/file_system.h"

namespace nexus {

// What is wrong with an LMDB file that has only named tables with no flags, as a clause.
std::optional<std::string> FindLmdbFault(const File& file);

}  // namespace nexus
