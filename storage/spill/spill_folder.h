#pragma once

#include <atomic>

#include "storage/file/data_directory.h"

namespace nexus {

// Where queries put what outgrows their memory, and the limit on all of it. The folder is made when
// it is first needed. Thread-safe.
class SpillFolder {
 public:
  static constexpr std::string_view kName = kSpillFolder;

  // Removes the files that an earlier run left behind. The caller holds the directory's lock.
  // Folders that are given one `used_bytes` share the limit.
  SpillFolder(DataDirectory directory, uint64_t max_spill_bytes,
              std::shared_ptr<std::atomic<uint64_t>> used_bytes = {});

  bool is_enabled() const { return max_spill_bytes_ > 0; }
  // The sum of the files' sizes.
  uint64_t used_bytes() const { return *used_bytes_; }
  // Since the database was opened.
  uint64_t written_bytes() const { return written_bytes_; }

 private:
  friend class BlockFile;

  // Throws kLimitExceeded.
  void Reserve(uint64_t bytes);
  void Release(uint64_t bytes) { *used_bytes_ -= bytes; }

  const DataDirectory directory_;
  const uint64_t max_spill_bytes_;
  const std::shared_ptr<std::atomic<uint64_t>> used_bytes_;
  std::atomic<uint64_t> written_bytes_ = 0;
};

}  // namespace nexus
