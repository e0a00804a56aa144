#pragma once

#include <memory>
#include <optional>
#include <string>

#include "base/ids.h"
#include "base/scheduler/cancellation.h"
#include "storage/catalog/catalog.h"

namespace nexus {

class Checkpointer;
class GroupCommit;
class Keyring;

// Where an earlier backup ends.
struct BackupBase {
  DatabaseId database_id{};
  Epoch epoch{};
};

// The bytes of a backup, made as they are asked for, while everything else goes on. A full one
// holds a snapshot until it ends. For one thread at a time. It must end before its database does.
class BackupStream {
 public:
  // Database::BeginBackup makes one.
  BackupStream(const Keyring& keyring, const GroupCommit& commits, Checkpointer& checkpointer,
               std::optional<BackupBase> base, const Cancellation& cancellation);
  BackupStream(BackupStream&&) noexcept;
  ~BackupStream();

  // Before the first part: definitions that the database lacks, and a restore is to add.
  void Attach(Definitions definitions);

  // The last commit in it.
  Epoch epoch() const;
  // What has been read so far, and what a full backup reads in all; 0 for an incremental one.
  uint64_t bytes_read() const;
  uint64_t bytes_to_read() const;

  // The next part, of about 256 KiB or one commit; nothing after the last. Throws kInvalidState
  // if the WAL lacks a commit that it needs, and kDataDamaged rather than copy a damaged page.
  std::optional<std::string> Next(const Cancellation& cancellation = Cancellation::Never());

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace nexus
