#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>

#include <atomic>
#include "base/options/key_source.h"
#include "base/value/limits.h"

namespace nexus {

class FileSystem;
class PagePool;

struct DatabaseOptions {
  // Made, with an empty database in it, if it does not exist.
  std::filesystem::path directory;
  // Pages that cannot be dropped may go past it: those that an open transaction has changed, and
  // replaced ones that an old snapshot still needs.
  uint64_t cache_size_bytes = uint64_t{1} << 30;
  // A checkpoint starts when the WAL is this long, when it has had commits in it for this long (0:
  // never), or when changed pages fill a quarter of the cache.
  uint64_t checkpoint_wal_bytes = uint64_t{256} << 20;
  std::chrono::milliseconds checkpoint_interval = std::chrono::minutes(5);
  // How long WAL segments are kept after a checkpoint has sealed them (0: not at all).
  std::chrono::milliseconds wal_retention = std::chrono::hours(24);
  // The oldest sealed segments are removed early to keep them all within this size.
  uint64_t wal_retention_bytes = uint64_t{4} << 30;
  // How often durable.epoch catches up with the commits. It also does at a stop.
  std::chrono::milliseconds durable_epoch_interval{250};
  // Compaction starts once this share of the stores is dead (0: never), and at least this much.
  uint32_t compaction_dead_percent = 50;
  uint64_t compaction_min_dead_bytes = uint64_t{64} << 20;
  // For the spill files of all queries together. 0 turns spilling off.
  uint64_t max_spill_bytes = uint64_t{16} << 30;
  // With a key, a new database is encrypted.
  KeySource encryption_key;
  Limits limits;
  // Null for the machine's own.
  std::shared_ptr<FileSystem> file_system;

  // What the databases of one server share: a page cache, in place of cache_size_bytes, and the
  // count that max_spill_bytes bounds. With null, the database has its own.
  std::shared_ptr<PagePool> page_pool;
  std::shared_ptr<std::atomic<uint64_t>> spill_bytes;
};

}  // namespace nexus
