// The WAL's older files. A checkpoint closes wal.log as wal_<epoch>.log, where no commit in it is
// later than <epoch>. Once the stores have those commits, that is sealed: compressed into
// wal/epoch_<epoch>_<Unix seconds>.zst, and kept as long as the retention allows. Recovery needs
// only the closed ones.
#pragma once

#include <chrono>

#include "base/scheduler/pacer.h"
#include "storage/file/data_directory.h"

namespace nexus {

std::string ClosedLogName(Epoch epoch);

// For a log that is sealed now.
Path NewSealedLogName(Epoch epoch);
// Only a bulk load's log is sealed before the stores have its commit.
void RemoveUncommittedLoadLogs(const DataDirectory& directory, Epoch saved);

// Ascending.
std::vector<Epoch> ListClosedLogs(const DataDirectory& directory);

// Their names, by the epoch in them.
std::map<Epoch, Path> ListSealedLogs(const DataDirectory& directory);

// How much of the history that the stores have caught up with is kept.
struct LogRetention {
  bool keeps_any() const { return time.count() > 0 && bytes > 0; }

  std::chrono::milliseconds time{};
  uint64_t bytes = 0;
};

// Seals the closed logs up to `checkpoint_epoch`, and removes the oldest logs as `retention` asks.
// A closed log that cannot be sealed counts at its full size.
void RetireLogs(const DataDirectory& directory, Epoch checkpoint_epoch, LogRetention retention,
                Pacer& pacer);

}  // namespace nexus
