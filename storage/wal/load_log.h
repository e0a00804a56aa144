// The log of one bulk load. A checkpoint commits the load, so recovery does not need this; backups
// and the feed do. It is written as a sealed log (segments.h) while the load goes on, with one
// commit in parts.
#pragma once

#include <future>

#include "storage/wal/change.h"
#include "storage/wal/log_format.h"
#include "storage/wal/segments.h"
#include "storage/wal/varint_buffer.h"

namespace nexus {

// Destroying it before Finish removes the file. For one thread at a time.
class LoadLog {
 public:
  // It gives up, and leaves no file, once that is larger than `max_bytes`.
  LoadLog(const DataDirectory& directory, const DatabaseId& database_id, Epoch epoch,
          uint64_t max_bytes);
  LoadLog(const LoadLog&) = delete;
  LoadLog& operator=(const LoadLog&) = delete;
  ~LoadLog();

  void Add(const Change& change);
  // Makes the file durable under its final name. If the load then fails, the caller must call
  // RemoveUncommittedLoadLogs.
  void Finish();

 private:
  static constexpr size_t kPartBytes = size_t{1} << 20;
  static constexpr size_t kHeaderBytes = sizeof(FrameHeader) + sizeof(CommitHeader);

  void EndPart(bool has_more);
  void WritePart(std::string frame, bool has_more);
  void Discard();

  const DataDirectory& directory_;
  const Epoch epoch_;
  const uint64_t max_bytes_;
  const LogHeader header_;
  std::string frame_ = std::string(kHeaderBytes, '\0');
  VarintBuffer buffer_{Encoder(frame_)};
  // Another thread compresses and writes each part while the next is filled. It uses the rest.
  std::future<void> writing_;
  std::unique_ptr<File> file_;  // Null once it has ended, or given up.
  std::string unsealed_;
  uint64_t log_bytes_ = sizeof(LogHeader);
  uint64_t file_bytes_ = 0;
};

}  // namespace nexus
