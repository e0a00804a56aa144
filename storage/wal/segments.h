// The WAL's older files. A checkpoint closes wal.log as wal_<epoch>.log, where no commit in it is
// later than <epoch>. Once the stores have those commits, that is sealed: compressed into
// wal/epoch_<epoch>_<Unix seconds>.zst, and kept for the retention period. Recovery needs only the
// closed ones.
#pragma once

#include <chrono>

#include "storage/base/data_directory.h"
#include "storage/base/pacer.h"

namespace nexus {

std::string ClosedLogName(Epoch epoch);

// Ascending.
std::vector<Epoch> ListClosedLogs(const DataDirectory& directory);

// Their names, by the epoch in them.
std::map<Epoch, Path> ListSealedLogs(const DataDirectory& directory);

// Seals the closed logs up to `checkpoint_epoch`, and removes the sealed ones that are too old.
void RetireLogs(const DataDirectory& directory, Epoch checkpoint_epoch,
                std::chrono::milliseconds retention, Pacer& pacer);

}  // namespace nexus
