// Recovery never discards a part of a log: it first copies that to the folder `lost`.
#pragma once

#include "storage/wal/log_scan.h"

namespace nexus {

inline constexpr std::string_view kLostFolder = "lost";

// Copies a log from `offset` up to its last byte that is not zero, durably. Returns the copy's
// path, or nothing if there were only zeros.
std::optional<Path> KeepLogTail(const DataDirectory& directory, std::string_view name,
                                uint64_t offset);

// Leaves only the usable parts of the logs, and a wal.log to go on in. durable.epoch then names
// the epoch after `last_known`, so that no server starts before a checkpoint of that. Returns the
// copies.
std::vector<Path> CutLogs(const DataDirectory& directory, const DatabaseId& database_id,
                          const LogScan& scan);

}  // namespace nexus
