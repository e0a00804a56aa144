// A temporary file of blocks of any size. It is never synced, as nothing reads it after a restart.
//
//  1. The file holds only the blocks' bytes, each sealed if the database is encrypted. Their places
//     and checksums stay in memory.
//  2. Every byte before the end is in one block or one gap. No gap touches another, or the end.
//  3. The bytes before the end count towards max_spill_bytes.
#pragma once

#include <map>
#include <set>

#include "base/mutex.h"
#include "storage/spill/spill_folder.h"

namespace nexus {

// Made by the first write, and removed with this object. Thread-safe.
class BlockFile {
 public:
  // Spilling stops this far short of a full disk, so that commits can go on.
  static constexpr uint64_t kDiskReserveBytes = uint64_t{64} << 20;

  struct Block {
    uint64_t offset = 0;
    uint64_t size = 0;
    uint64_t checksum = 0;
  };

  explicit BlockFile(std::shared_ptr<SpillFolder> folder) : folder_(std::move(folder)) {}
  BlockFile(const BlockFile&) = delete;
  BlockFile& operator=(const BlockFile&) = delete;
  ~BlockFile();

  // There must be some bytes. Throws kLimitExceeded, kDiskFull or kIoError, and the other blocks
  // are then as they were.
  Block Write(std::string bytes);
  // Throws kIoError unless it finds what was written.
  std::string Read(const Block& block) const;
  // Lets later blocks take its room.
  void Free(const Block& block);

 private:
  const DataDirectory& directory() const { return folder_->directory_; }
  File& Opened() NEXUS_REQUIRES(mutex_);
  uint64_t Allocate(uint64_t size) NEXUS_REQUIRES(mutex_);
  void AddGap(uint64_t offset, uint64_t size) NEXUS_REQUIRES(mutex_);
  void RemoveGap(uint64_t offset, uint64_t size) NEXUS_REQUIRES(mutex_);

  const std::shared_ptr<SpillFolder> folder_;
  mutable Mutex mutex_;
  Path name_ ABSL_GUARDED_BY(mutex_);
  std::unique_ptr<File> file_ ABSL_GUARDED_BY(mutex_);
  uint64_t end_ ABSL_GUARDED_BY(mutex_) = 0;
  // The file may grow by this much before the disk's free space is looked at again.
  uint64_t granted_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::map<uint64_t, uint64_t> gap_sizes_ ABSL_GUARDED_BY(mutex_);  // By offset.
  std::set<std::pair<uint64_t, uint64_t>> gaps_by_size_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus
