#pragma once

#include "storage/backup/backup_reader.h"
#include "storage/restore/restore.h"

namespace nexus {

// A full backup and the incremental ones that follow it, all read once and found good.
class BackupChain {
 public:
  // Throws unless they are good, belong together and cover the point to stop at.
  BackupChain(FileSystem& file_system, const RestoreOptions& options, std::span<const Key> keys);

  // The last commit to restore.
  Epoch target() const { return target_; }
  BackupReader& full() { return backups_.front(); }
  // Those of the first backup that reaches the target.
  const Definitions& attached() const;
  // Those after the full backup, up to the target.
  void ForEachCommit(CommitVisitor visit);

 private:
  void CheckLinks();
  void CheckPoint(const RestoreOptions& options) const;

  std::vector<BackupReader> backups_;
  Epoch target_{};
};

}  // namespace nexus
