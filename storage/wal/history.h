#pragma once

#include <deque>

#include "storage/wal/log_reader.h"

namespace nexus {

// The WAL's files that may hold commits after some epoch, oldest first. Make it while no checkpoint
// runs. Later ones do not disturb it, unless they remove a sealed log as too old.
class LogHistory {
 public:
  // `last` is the last durable commit. `synced_bytes` is for a wal.log that is being written.
  LogHistory(const DataDirectory& directory, Epoch after, Epoch last,
             std::optional<uint64_t> synced_bytes);

  bool empty() const { return files_.empty(); }
  // Whether the stores already have the commits of the next file.
  bool next_is_sealed() const { return !files_.front().sealed_name.empty(); }

  // Empty if the file has been removed meanwhile.
  std::optional<LogFile> TakeNext();

 private:
  // There may be more sealed logs than a process may have files open.
  struct Entry {
    Path sealed_name;
    LogFile open;
  };

  DataDirectory directory_;
  std::deque<Entry> files_;
};

}  // namespace nexus
