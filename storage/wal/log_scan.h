// Reads the logs that hold the commits after a checkpoint, and finds out whether any is lost.
#pragma once

#include "storage/wal/log_reader.h"

namespace nexus {

struct LogScan {
  // A log, and how much of it can be used: nothing if `good_bytes` is 0.
  struct Part {
    std::string name;
    uint64_t good_bytes = 0;
  };

  // What is wrong and which commits that costs, in sentences.
  std::string DescribeLoss() const;

  Epoch reached{};     // The last commit that follows the checkpoint with none left out.
  Epoch last_known{};  // The last that any file shows to have been durable.
  std::string fault;   // A sentence. Empty if no commit can be lost.
  std::vector<Part> parts;
  LogEnd end;  // Of wal.log, if there is no fault.
};

using LogVisitor =
    absl::FunctionRef<void(const std::string& path, const CommitHeader&, Decoder& changes)>;

// Visits the commits after `saved` up to `reached`. What `visit` throws is passed on.
LogScan ScanLogs(const DataDirectory& directory, const DatabaseId& database_id, Epoch saved,
                 bool keeps_durable_epoch, LogVisitor visit);

}  // namespace nexus
