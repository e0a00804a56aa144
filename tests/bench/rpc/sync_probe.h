#pragma once

#include <sys/types.h>

#include <filesystem>

namespace nexus::bench {

// The least that a durable commit asks of the disk: a small write into a zero-filled file, and a
// sync.
class SyncProbe {
 public:
  explicit SyncProbe(const std::filesystem::path& file);
  SyncProbe(const SyncProbe&) = delete;
  SyncProbe& operator=(const SyncProbe&) = delete;
  ~SyncProbe();

  void WriteAndSync();

 private:
  int descriptor_;
  off_t offset_ = 0;
};

}  // namespace nexus::bench
