// A sealed log is a closed one, compressed as a series of zstd frames, which any zstd reader takes
// as one stream.
#pragma once

#include "base/scheduler/pacer.h"
#include "storage/wal/log_reader.h"

namespace nexus {

void CompressLog(const File& closed, File& sealed, Pacer& pacer);

// Reads as the closed log did, with little memory. For one thread at a time.
LogFile OpenSealedLog(const DataDirectory& directory, const Path& name);

}  // namespace nexus
