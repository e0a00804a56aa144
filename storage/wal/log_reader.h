#pragma once

#include <absl/functional/function_ref.h>

#include "storage/base/data_directory.h"
#include "storage/wal/log_format.h"

namespace nexus {

// What reading a WAL file found.
struct LogEnd {
  LogHeader header;
  uint64_t last_frame_offset = 0;  // 0 if it has no frames.
  uint64_t end_offset = 0;         // Past the last good frame.
  bool torn = false;               // Whether anything but zeros follows.
};

// Calls `visit` with each commit and its changes. Throws kDataDamaged, naming the file and the
// offset, for anything but a torn last frame.
LogEnd ReadLog(const DataDirectory& directory, const Path& name, const DatabaseId& database_id,
               absl::FunctionRef<void(const CommitHeader&, Decoder& changes)> visit);

}  // namespace nexus
