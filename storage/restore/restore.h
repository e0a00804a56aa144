// Makes a database of backups.
//
//  1. Read every backup to its end, and check that each follows the one before.
//  2. Build the database in a folder inside the directory, and verify it.
//  3. Mark the directory as unfinished, remove the old database, move the new one up, and unmark
//  it.
//
// A failure before step 3 leaves the old database as it was. After a crash in it, no server opens
// the directory until the restore has been run again.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "base/ids.h"
#include "storage/keys/key_source.h"

namespace nexus {

class FileSystem;
class PagePool;

using RestoreTime = std::chrono::sys_time<std::chrono::microseconds>;

struct RestoreOptions {
  // One full backup and any incremental ones, in any order.
  std::vector<std::filesystem::path> backups;
  std::filesystem::path directory;
  // Without it, a directory that holds a database is refused.
  bool overwrite = false;
  // The last commit to take: by its number, or the last up to a time.
  std::optional<Epoch> until_epoch;
  std::optional<RestoreTime> until_time;
  // These open the backups. The new database is encrypted with the first, unless `decrypt`.
  KeySource key;
  bool decrypt = false;
  // Told of each stage as it begins, in a few words.
  std::function<void(std::string_view)> on_stage = [](std::string_view) {};
  // Null for the machine's own.
  std::shared_ptr<FileSystem> file_system;
  // Null for one of its own.
  std::shared_ptr<PagePool> page_pool;
};

struct RestoreResult {
  Epoch epoch{};
  uint64_t nodes = 0;
  uint64_t relationships = 0;
  bool encrypted = false;
};

// The new database has an id and a data key of its own, so its later backups cannot be mixed with
// the original's.
RestoreResult Restore(const RestoreOptions& options);

// Step 1 alone. Returns the epoch that a restore would reach.
Epoch CheckBackups(const RestoreOptions& options);

}  // namespace nexus
